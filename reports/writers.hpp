// One writer for each report. A file appears under its name only when it is whole.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hil_adapters/base/files.hpp"
#include "reports/results.hpp"

namespace cellbench::reports {

struct JunitCase {
  std::string name;
  Verdict verdict = Verdict::skipped;
  std::optional<Failure> error;
  std::string skip_reason;
  Duration time{};
  std::string output;
};

/// Writes one suite of cases that are no run's steps, such as the jobs of a batch.
void write_junit(const std::string& suite, const std::vector<JunitCase>& cases,
                 const std::filesystem::path& path);

void write_report_json(const RunResult& run, const std::filesystem::path& path);
void write_steps_csv(const RunResult& run, const std::filesystem::path& path);
void write_junit(const RunResult& run, const std::filesystem::path& path);
void write_markdown(const RunResult& run, const std::filesystem::path& path);
/// For github-action-benchmark, which takes the metrics of each direction in a file of their own.
void write_action_benchmark(const RunResult& run, Better better, const std::filesystem::path& path);
/// In the Bencher Metric Format.
void write_bencher(const RunResult& run, const std::filesystem::path& path);

/// Writes samples.csv as the samples go by.
class SamplesCsv final : public Observer {
 public:
  explicit SamplesCsv(std::filesystem::path path) : path_(std::move(path)) {}

  void run_began(const RunResult& run) override;
  void step_began(const ScenarioResult& scenario, const StepResult& step) override;
  void sample_added(const StepResult& step, const Sample& sample) override;
  void commit() { file_->commit(); }

 private:
  /// The text on either side of a metric's value.
  struct Columns {
    std::string before;
    std::string after;
  };

  std::filesystem::path path_;
  std::optional<AtomicFile> file_;
  const RunResult* run_ = nullptr;
  std::string step_columns_;
  std::vector<Columns> metric_columns_;
  std::vector<std::string> origin_columns_;  ///< Each ends a row.
  std::string row_;
};

}  // namespace cellbench::reports
