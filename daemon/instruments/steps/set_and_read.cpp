#include "daemon/engine/feature.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/drivers.hpp"
#include "daemon/instruments/instrument.hpp"

namespace cellbench::steps {
namespace {

/// Gives null without a bench, or if the bench lacks the step's instrument.
std::unique_ptr<const instruments::Description> description_for(const Value& args,
                                                                const bench::BenchFile* file) {
  const std::vector<Value>& named = args["device"].items();
  const bench::DeviceEntry* entry = file != nullptr ? file->find_device(instruments::Instrument::interface,
                                                                        named.empty() ? "" : named[0].text())
                                                    : nullptr;
  return entry != nullptr ? instruments::description_of(*entry) : nullptr;
}

std::vector<engine::MetricType> read_metrics(const Value& args, const bench::BenchFile* file) {
  const auto description = description_for(args, file);
  std::vector<engine::MetricType> metrics;
  for (const Value& value : args["value"].items()) {
    const std::string name = lower_case(value.text());
    if (find_item(metrics, name, &engine::MetricType::name))
      value.fail("this reading is listed twice. Remove one.");
    metrics.push_back({name, description ? metric_unit(description->reading(value)) : engine::unknown_unit,
                       "The instrument's reading."});
  }
  return metrics;
}

void run_read(StepContext& step) {
  auto& instrument = step.device<instruments::Instrument>();
  repeat(step, [&](std::uint64_t iteration) {
    for (const Value& name : step.args()["value"].items()) {
      const instruments::Channel& reading = instrument.description().reading(name);
      const double value = instrument.read(reading);
      step.metric(reading.name).add(iteration, value);
    }
  });
}

}  // namespace

StepType set_step() {
  return {
      .name = "set",
      .summary =
          "Changes an instrument's settings. All are checked against the bench file's ranges before any is "
          "sent. It does not wait for them to be reached.",
      .arguments = {schema::map("to", "Settings and their values, as in `{temperature: 25 degC}`.",
                                schema::text())
                        .required()},
      .required = {std::string(instruments::Instrument::interface)},
      .check =
          [](const Value& args) {
            if (args["to"].items().empty())
              args["to"].fail("this sets nothing. Add a setting and its value.");
          },
      .check_on_bench =
          [](const Value& args, const bench::BenchFile& file) {
            if (const auto description = description_for(args, &file)) description->assignments(args["to"]);
          },
      .run =
          [](StepContext& step) {
            auto& instrument = step.device<instruments::Instrument>();
            instrument.set(instrument.description().assignments(step.args()["to"]));
          },
      .checks_pending = true};
}

StepType read_instrument_step() {
  constexpr std::int64_t values_max = 32;
  return {.name = "read",
          .summary = "Takes readings from an instrument. Each becomes a metric of its name.",
          .arguments = {schema::list("value",
                                     "The readings, by the names that its driver or the bench file gives.",
                                     schema::text(), 1, values_max)
                            .required(),
                        count_argument("How often.")},
          .metrics_for = read_metrics,
          .required = {std::string(instruments::Instrument::interface)},
          .run = run_read};
}

}  // namespace cellbench::steps
