// The JSON that github-action-benchmark and Bencher read.
#include "reports/json_writer.hpp"
#include "reports/text.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

/// A soak's further repeats would each be a series of their own.
constexpr std::uint64_t trend_repeats_max = 1000;

/// Offers a step's duration and each metric that has a better direction, under a name that holds the
/// source, so that a model's figures never join a series of measurements. A step that broke off has none.
class TrendFile : public ReportWriter {
 public:
  explicit TrendFile(const std::filesystem::path& path) : file_(path) {}

  void step_ended(const ScenarioResult& scenario, const StepResult& step) override {
    if (!step.completed() || repeat_number(step.id) > trend_repeats_max) return;
    const auto offer = [&](const MetricResult& metric) {
      if (metric.summary.n == 0 || direction(metric) == Better::neither) return;
      add(printable(fmt::format("{} / {} / {} ({}){}", scenario.id, step.id, metric.name,
                                to_string(step.source), wall_clock_mark(metric.traits.wall_clock))),
          metric);
      file_.write(json_.take());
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

  void finish(const RunResult&) override {
    file_.write(json_.end().take() + '\n');
    file_.commit();
  }

 protected:
  JsonWriter& json() { return json_; }

 private:
  virtual void add(const std::string& name, const MetricResult& metric) = 0;

  AtomicFile file_;
  JsonWriter json_{1};
};

/// Bencher keeps one unit for each measure, and its own `latency` is in nanoseconds.
std::string bencher_measure(const MetricResult& metric) {
  if (nanoseconds_in(metric.unit) > 0) return "latency";
  if (direction(metric) == Better::higher && (metric.unit == "Hz" || metric.unit == "samples/s"))
    return "throughput";
  return metric.unit.empty() ? "count" : printable(metric.unit);
}

class ActionBenchmarkFile final : public TrendFile {
 public:
  ActionBenchmarkFile(Better better, const std::filesystem::path& path) : TrendFile(path), better_(better) {
    json().begin_array();
  }

 private:
  void add(const std::string& name, const MetricResult& metric) override {
    if (direction(metric) != better_) return;
    const Summary& summary = metric.summary;
    json().begin_object().add("name", name).add("unit", metric.unit.empty() ? "count" : metric.unit);
    json().add("value", summary.median);
    if (summary.n > 1) {
      json().add("range", "± " + rounded(summary.stddev));
      json().add("extra", fmt::format("median of {}, p99 {}", summary.n, rounded(summary.p99)));
    }
    json().end();
  }

  Better better_;
};

class BencherFile final : public TrendFile {
 public:
  explicit BencherFile(const std::filesystem::path& path) : TrendFile(path) { json().begin_object(); }

 private:
  void add(const std::string& name, const MetricResult& metric) override {
    const double scale = nanoseconds_in(metric.unit) > 0 ? nanoseconds_in(metric.unit) : 1;
    const Summary& summary = metric.summary;
    json().begin_object(name).begin_object(bencher_measure(metric)).add("value", summary.median * scale);
    if (summary.n > 1) json().add("lower_value", summary.min * scale).add("upper_value", summary.max * scale);
    json().end().end();
  }
};

}  // namespace

std::unique_ptr<ReportWriter> action_benchmark_writer(Better better, const std::filesystem::path& path) {
  return std::make_unique<ActionBenchmarkFile>(better, path);
}

std::unique_ptr<ReportWriter> bencher_writer(const std::filesystem::path& path) {
  return std::make_unique<BencherFile>(path);
}

}  // namespace cellbench::reports
