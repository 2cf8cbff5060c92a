// The JSON that github-action-benchmark and Bencher read.
#include "reports/json_writer.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

/// Visits a step's duration and each metric that has a better direction, under a name that holds the
/// source, so that a model's figures never join a series of measurements. A step that broke off has none.
template <typename Visit>
void for_each_trend(const RunResult& run, Visit visit) {
  for (const ScenarioResult& scenario : run.scenarios) {
    for (const StepResult& step : scenario.steps) {
      if (!step.completed()) continue;
      const auto offer = [&](const MetricResult& metric) {
        if (metric.summary.n == 0 || direction(metric) == Better::neither) return;
        visit(printable(fmt::format("{} / {} / {} ({}){}", scenario.id, step.id, metric.name,
                                    to_string(run.info.source), wall_clock_mark(metric.traits.wall_clock))),
              metric);
      };
      const double ms = to_ms(step.outcome.duration);
      if (step.metric("duration") == nullptr) {
        offer({.name = "duration",
               .unit = "ms",
               .summary = {1, ms, ms, ms, ms, ms, ms, 0},
               .traits = {step.outcome.wall_clock}});
      }
      for (const MetricResult& metric : step.metrics) offer(metric);
    }
  }
}

/// Bencher keeps one unit for each measure, and its own `latency` is in nanoseconds.
std::string bencher_measure(const MetricResult& metric) {
  if (nanoseconds_in(metric.unit) > 0) return "latency";
  if (direction(metric) == Better::higher && (metric.unit == "Hz" || metric.unit == "samples/s"))
    return "throughput";
  return metric.unit.empty() ? "count" : printable(metric.unit);
}

}  // namespace

void write_action_benchmark(const RunResult& run, Better better, const std::filesystem::path& path) {
  AtomicFile file(path);
  JsonWriter json(1);
  json.begin_array();
  for_each_trend(run, [&](const std::string& name, const MetricResult& metric) {
    if (direction(metric) != better) return;
    const Summary& summary = metric.summary;
    json.begin_object().add("name", name).add("unit", metric.unit.empty() ? "count" : metric.unit);
    json.add("value", summary.median);
    if (summary.n > 1) {
      json.add("range", "± " + rounded(summary.stddev));
      json.add("extra", fmt::format("median of {}, p99 {}", summary.n, rounded(summary.p99)));
    }
    file.write(json.end().take());
  });
  file.write(json.end().take() + '\n');
  file.commit();
}

void write_bencher(const RunResult& run, const std::filesystem::path& path) {
  AtomicFile file(path);
  JsonWriter json(1);
  json.begin_object();
  for_each_trend(run, [&](const std::string& name, const MetricResult& metric) {
    const double scale = nanoseconds_in(metric.unit) > 0 ? nanoseconds_in(metric.unit) : 1;
    const Summary& summary = metric.summary;
    json.begin_object(name).begin_object(bencher_measure(metric)).add("value", summary.median * scale);
    if (summary.n > 1) json.add("lower_value", summary.min * scale).add("upper_value", summary.max * scale);
    file.write(json.end().end().take());
  });
  file.write(json.end().take() + '\n');
  file.commit();
}

}  // namespace cellbench::reports
