// One writer for each report. A file appears under its name only when it is whole.
#pragma once

#include <filesystem>
#include <memory>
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

/// Makes one file from a run's events as they go by, in bounded memory.
class ReportWriter : public Observer {
 public:
  /// Follows the run's end.
  virtual void finish(const RunResult& run) = 0;
};

std::unique_ptr<ReportWriter> report_json_writer(const std::filesystem::path& path);
std::unique_ptr<ReportWriter> steps_csv_writer(const std::filesystem::path& path);
std::unique_ptr<ReportWriter> samples_csv_writer(const std::filesystem::path& path);
std::unique_ptr<ReportWriter> junit_writer(const std::filesystem::path& path);
std::unique_ptr<ReportWriter> markdown_writer(const std::filesystem::path& path);
/// For github-action-benchmark, which takes the metrics of each direction in a file of their own.
std::unique_ptr<ReportWriter> action_benchmark_writer(Better better, const std::filesystem::path& path);
/// In the Bencher Metric Format.
std::unique_ptr<ReportWriter> bencher_writer(const std::filesystem::path& path);

/// For a run without a journal: it lists the steps that `run` has kept.
void write_report_json(const RunResult& run, const std::filesystem::path& path);

}  // namespace cellbench::reports
