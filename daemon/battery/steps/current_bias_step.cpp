// The hopping article's experiment: a steady discharge, with a constant added to the current sensor's wire.
#include "daemon/battery/detect/estimator.hpp"
#include "daemon/battery/model/pack.hpp"
#include "daemon/battery/steps/arguments.hpp"

namespace cellbench::steps {
namespace {

void run_current_bias(StepContext& step) {
  const Value& args = step.args();
  battery::Cell cell = cell_of(args["cell"]);
  if (args.has("capacity")) cell.capacity_ah = args["capacity"].in("Ah");
  cell.thermal.resistance = 0;  // The article holds its cell at one temperature.
  const std::uint64_t seed = step.bench().seed();
  battery::Pack pack(cell, {.cells = 1, .ambient = args["temperature"].number()}, SeededRandom(seed));
  battery::Estimator estimator(cell, true);
  const bool defended = !args["defence"].is("none");
  std::optional<battery::HoppingLink> link;
  if (defended) link.emplace(wire_of(args, args["defence"]), SeededRandom(seed, "hopping"));

  const double current = args["current"].number(), bias = args["bias"].number();
  const auto seconds = static_cast<std::uint64_t>(args["for"].number());
  double counted = pack.soc(0) - args["start_error"].number();
  double worst_estimate = 0, worst_count = 0;
  for (std::uint64_t second = 0; second <= seconds && pack.soc(0) > 0; ++second) {
    step.checkpoint();
    battery::Reading reported = pack.reading(0, current);
    reported.current = link ? least_squares_receiver(link->send(current, bias)).reading : current + bias;
    worst_estimate = std::max(worst_estimate, std::abs(estimator.update(reported).soc - pack.soc(0)));
    worst_count = std::max(worst_count, std::abs(counted - pack.soc(0)));
    counted -= reported.current / cell.charge();
    pack.advance(current, 1);
    step.progress(second, seconds);
  }
  step.metric("estimator_error").add(0, 100 * worst_estimate);
  step.metric("counting_error").add(0, 100 * worst_count);
  if (args.has("capacity") || args["cell"].text() != "hopping-50ah") return;
  step.fact(reports::published_fact,
            fmt::format("{}_bias_{:g}", defended ? "defended" : "undefended", 1000 * bias));
}

}  // namespace

StepType current_bias_step() {
  std::vector<std::string> defences = hops_names();
  defences.insert(defences.begin(), "none");
  return {
      .name = "current_bias",
      .summary = "Simulates what a constant on the current sensor's wire does to the state of charge.",
      .arguments = with_wire_arguments(
          {schema::quantity("bias", "What is injected.", Dimension::current, "-100 A", "100 A").required(),
           schema::choice("defence", "The wire's hops, with the least-squares receiver.", defences)
               .with_default("none"),
           cell_argument("hopping-50ah"),
           schema::quantity("capacity", "Instead of the cell's.", Dimension::charge, "1 mAh", "1000 Ah"),
           schema::quantity("current", "The load.", Dimension::current, "0 A", "1000 A").with_default("25 A"),
           schema::quantity("temperature", "Of the cell.", Dimension::temperature, "-40 degC", "85 degC")
               .with_default("45 degC"),
           schema::quantity("for", "How long, from 95 % charge.", Dimension::time, "1 s", "100 h")
               .with_default("6000 s"),
           schema::quantity("start_error", "How much too low the count starts.", Dimension::ratio, "0 %",
                            "50 %")
               .with_default("1.8 %")}),
      .metrics = {{"estimator_error", "%", "The Kalman filter's largest error."},
                  {"counting_error", "%", "The largest error of counting the charge."}},
      .check = [](const Value& args) { cell_of(args["cell"]); },
      .run = run_current_bias};
}

}  // namespace cellbench::steps
