#include <fmt/format.h>

#include "daemon/battery/health/health.hpp"
#include "daemon/controller/bench/offvehicle_part.hpp"
#include "daemon/controller/steps/logging/logging.hpp"
#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode battery_rejected{"battery_rejected", Blame::device};
}

namespace cellbench::steps {
namespace {

battery::History history_of(const mcu::Readout& log, double rated_mah) {
  battery::History history{.authentic = log.authentic()};
  if (!history.authentic) return history;
  for (const std::uint32_t mah : log.capacities_mah) history.capacities.push_back(100.0 * mah / rated_mah);
  history.overvoltages =
      std::ranges::count(log.faults, firmware::FaultCode::overvoltage, &firmware::Fault::code);
  history.overtemperatures =
      std::ranges::count(log.faults, firmware::FaultCode::too_hot, &firmware::Fault::code);
  history.other_faults = std::max<std::uint64_t>(log.faults_ever, log.faults.size()) - history.overvoltages -
                         history.overtemperatures;
  return history;
}

void run_second_life(StepContext& step) {
  const Value& args = step.args();
  const std::optional<mcu::Readout>& log = step.bench().part<bench::OffVehiclePart>().last;
  if (!log)
    fail(errors::step_missing, "the last `offvehicle_read` got no log. Read it again before this step.");
  const battery::History history = history_of(*log, args["rated"].in("mAh"));
  const battery::Health health =
      assess_health(history, {.second_life_below = args["second_life_below"].in("%"),
                              .reject_below = args["reject_below"].in("%"),
                              .recovery = args["recovery"].in("%"),
                              .other_faults = args["other_faults"].as<std::uint64_t>()});
  for (std::size_t index = 0; index < history.capacities.size(); ++index) {
    step.metric("capacity").add(index, history.capacities[index]);
  }
  if (health.percent) step.metric("health").add(0, *health.percent);
  const std::string verdict(to_string(health.fitness));
  step.fact("verdict", verdict);
  step.fact("reasons", health.reasons);

  // The passport belongs to the bench's controller, and a log that is not authentic may name any unit.
  if (std::ranges::count(step.bench().capabilities(), "mcu") > 0) {
    gateway_of(step).end_system().add_assessment(
        log->authentic() ? log->unit : mcu_of(step).config().unit,
        {.time_ms = static_cast<std::int64_t>(mcu_of(step).time_ms()),
         .source = fmt::format("the log as read over NFC ({})", to_string(step.bench().source())),
         .health_percent = health.percent,
         .verdict = verdict,
         .reasons = health.reasons,
         .capacities = health.percent ? history.capacities : std::vector<double>()});
  }
  if (health.fitness == battery::Fitness::reject) {
    fail(errors::battery_rejected, "the battery is rejected. {}", fmt::join(health.reasons, " "));
  }
}

engine::Schema percent_limit(std::string name, std::string help, double usual) {
  return schema::quantity(std::move(name), std::move(help), Dimension::ratio, "0 %", "200 %")
      .with_default(fmt::format("{:g} %", usual));
}

}  // namespace

StepType second_life_step() {
  const battery::HealthLimits usual;
  return {.name = "second_life",
          .summary =
              "Judges a battery by the log that was read off the vehicle. It fails if the verdict is reject.",
          .arguments =
              {schema::quantity("rated", "The battery's capacity.", Dimension::charge, "1 mAh").required(),
               percent_limit("second_life_below", "Of the health.", usual.second_life_below),
               percent_limit("reject_below", "Of the health.", usual.reject_below),
               percent_limit("recovery", "How far a capacity may lie above an earlier one.", usual.recovery),
               schema::integer("other_faults", "How many are allowed, besides overvoltage and overheating.",
                               0, schema::no_limit)
                   .with_default(std::to_string(usual.other_faults))},
          .metrics = {{"health", "%", "The median of the last five capacities."},
                      {"capacity", "%", "Of each recorded discharge, against the rated one."}},
          .needs = {"offvehicle_read"},
          .facts = {"verdict", "reasons"},
          .run = run_second_life};
}

}  // namespace cellbench::steps
