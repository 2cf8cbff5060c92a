// steps.csv and samples.csv.
#include <cmath>
#include <span>

#include "reports/budget.hpp"
#include "reports/published.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

constexpr std::string_view samples_header =
    "scenario,step,iteration,time_s,metric,value,unit,source,quality,clock,device,tag\n";
constexpr std::string_view steps_header =
    "scenario,step,verdict,source,quality,duration_ms,floor_ms,air_ms,protocol_wait_ms,device_wait_ms,spi_ms,"
    "usb_ms,host_ms,usb_round_trips,exchanges,published_ms,published_per,error_code,message,"
    "host_share_ms,other_ms,clock\n";

std::string_view clock_name(bool wall_clock) { return wall_clock ? "wall" : "bench"; }

/// From the integer, so that every nanosecond is kept.
void append_seconds(std::string& out, Duration time) {
  constexpr std::uint64_t per_second = 1'000'000'000;
  if (time < Duration::zero()) out += '-';
  const auto size = static_cast<std::uint64_t>(std::chrono::abs(time).count());
  append_integer(out, size / per_second);
  // A leading 1 keeps the fraction's zeros, and then makes way for the point.
  const std::size_t point = out.size();
  append_integer(out, per_second + size % per_second);
  out[point] = '.';
}

std::string csv_step_row(const ScenarioResult& scenario, const StepResult& step) {
  const StepOutcome& outcome = step.outcome;
  std::string row =
      fmt::format("{},{},{},{},{},", csv_text(scenario.id), csv_text(step.id), to_string(step.verdict),
                  to_string(step.source), describe(Quality{step.unverified, step.untrusted}));
  append_number(row, to_ms(outcome.duration));
  for (const Duration time :
       {outcome.floor, outcome.budget.air, outcome.budget.protocol_wait, outcome.budget.device_wait,
        outcome.budget.spi, outcome.budget.usb, outcome.host}) {
    row += ',';
    if (step.finished) append_number(row, to_ms(time));
  }
  row += step.finished ? fmt::format(",{},{},", outcome.usb_round_trips, outcome.exchanges) : ",,,";
  const std::optional<Reference> time = published_time(step);
  row += time ? fmt::format("{},{},", time->figure->value, time->per_sample() ? "sample" : "step") : ",,";
  row += step.error ? csv_text(step.error->code) + ',' + csv_text(step.error->message)
                    : ',' + csv_text(outcome.skip_reason);
  const TimeBudget budget = budget_of(step);
  for (const double part : std::span(budget.parts).last(2)) {
    row += ',';
    if (step.finished) append_number(row, part);
  }
  return fmt::format("{},{}\n", row, clock_name(outcome.wall_clock));
}

class StepsCsv final : public ReportWriter {
 public:
  explicit StepsCsv(const std::filesystem::path& path) : file_(path) { file_.write(steps_header); }

  void step_ended(const ScenarioResult& scenario, const StepResult& step) override {
    file_.write(csv_step_row(scenario, step));
  }
  void finish(const RunResult&) override { file_.commit(); }

 private:
  AtomicFile file_;
};

class SamplesCsv final : public ReportWriter {
 public:
  explicit SamplesCsv(const std::filesystem::path& path) : file_(path) { file_.write(samples_header); }

  void run_began(const RunResult& run) override { run_ = &run; }
  void step_began(const ScenarioResult& scenario, const StepResult& step) override;
  void sample_added(const StepResult& step, const Sample& sample) override;
  void finish(const RunResult&) override { file_.commit(); }

 private:
  /// The text on either side of a metric's value.
  struct Columns {
    std::string before;
    std::string after;
  };

  AtomicFile file_;
  const RunResult* run_ = nullptr;
  std::string step_columns_;
  std::vector<Columns> metric_columns_;
  std::vector<std::string> origin_columns_;  ///< Each ends a row.
  std::string row_;
};

void SamplesCsv::step_began(const ScenarioResult& scenario, const StepResult& step) {
  step_columns_ = csv_text(scenario.id) + ',' + csv_text(step.id) + ',';
  metric_columns_.clear();
}

void SamplesCsv::sample_added(const StepResult& step, const Sample& sample) {
  while (metric_columns_.size() <= sample.metric) {
    const MetricResult& metric = step.metrics[metric_columns_.size()];
    metric_columns_.push_back(
        {fmt::format(",{},", csv_text(metric.name)), fmt::format(",{},", csv_text(metric.unit))});
  }
  while (origin_columns_.size() <= sample.origin) {
    const Origin& origin = run_->origins[origin_columns_.size()];
    origin_columns_.push_back(fmt::format(",{},{}\n", csv_text(origin.device), csv_text(origin.tag)));
  }
  const Columns& columns = metric_columns_[sample.metric];
  row_ = step_columns_;
  append_integer(row_, sample.iteration);
  row_ += ',';
  append_seconds(row_, sample.time);
  row_ += columns.before;
  if (std::isfinite(sample.value)) append_number(row_, sample.value);
  row_ += columns.after;
  row_ += to_string(step.source);
  row_ += ',';
  row_ += describe(sample.quality);
  row_ += ',';
  row_ += clock_name(step.metrics[sample.metric].traits.wall_clock);
  row_ += origin_columns_[sample.origin];
  file_.write(row_);
}

}  // namespace

std::unique_ptr<ReportWriter> steps_csv_writer(const std::filesystem::path& path) {
  return std::make_unique<StepsCsv>(path);
}

std::unique_ptr<ReportWriter> samples_csv_writer(const std::filesystem::path& path) {
  return std::make_unique<SamplesCsv>(path);
}

}  // namespace cellbench::reports
