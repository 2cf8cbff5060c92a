#include "reports/folder.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "reports/html/report_page.hpp"
#include "reports/journal_file.hpp"
#include "reports/journal_reader.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

/// Every file that a run may leave. The journal is last, so that it outlasts a failed clean-up.
constexpr auto result_files = std::to_array<std::string_view>(
    {"report.json", "steps.csv", "samples.csv", "junit.xml", "report.html", "summary.md",
     "trend-smaller.json", "trend-bigger.json", "bencher.json", "usb.pcap", "bus.vcd", "nfc.log",
     "trace.json", "adapter.rec", journal_name});

/// Those, after the secure logs and passports that are there, and the logs' key.
std::vector<std::string> result_files_in(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code problem;
  for (const auto& entry : std::filesystem::directory_iterator(folder, problem)) {
    const std::string name = entry.path().filename();
    constexpr std::string_view prefix = "secure-";
    const std::size_t end = name.find_first_not_of("0123456789", prefix.size());
    if (name.starts_with(prefix) && end != std::string::npos && end > prefix.size() &&
        name.substr(end) == ".cblog")
      names.push_back(name);
    if (name.starts_with("passport-") && name.find("-unit-") != std::string::npos && name.ends_with(".html"))
      names.push_back(name);
  }
  names.emplace_back("end-system.key");
  names.insert(names.end(), result_files.begin(), result_files.end());
  return names;
}

void remove_result_file(const std::filesystem::path& path) {
  if (unlink(path.c_str()) == 0 || errno == ENOENT) return;
  const char* reason = std::strerror(errno);
  fail(errors::bad_output_folder, "cannot remove {}: {}. Choose another folder with --out.", path.string(),
       reason);
}

}  // namespace

void make_output_folder(const std::filesystem::path& folder) {
  std::error_code problem;
  std::filesystem::create_directories(folder, problem);
  if (!problem && access(folder.c_str(), W_OK | X_OK) != 0) problem.assign(errno, std::generic_category());
  if (problem) {
    fail(errors::bad_output_folder, "cannot use '{}' as the output folder: {}. Choose another with --out.",
         folder.string(), problem.message());
  }
}

void prepare_output_folder(const std::filesystem::path& folder, bool overwrite) {
  make_output_folder(folder);
  if (journal_in_use(folder / journal_name)) {
    fail(errors::results_in_use,
         "another run is writing to {}. Wait for it, or choose another folder with --out.", folder.string());
  }
  for (const std::string& name : result_files_in(folder)) {
    const std::filesystem::path path = folder / name;
    if (overwrite) {
      remove_result_file(path.string() + ".partial");
      remove_result_file(path);
    } else if (std::error_code absent; exists(std::filesystem::symlink_status(path, absent))) {
      fail(errors::results_exist,
           "{} already holds results ({}). Choose another folder with --out, or replace them with "
           "--overwrite.",
           folder.string(), name);
    }
  }
}

RunResult read_results(const std::filesystem::path& folder, Observer* observer) {
  const std::filesystem::path path = folder / journal_name;
  return replay_journal(open_journal(path), path,
                        observer != nullptr ? std::vector{observer} : std::vector<Observer*>());
}

RunResult write_reports(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / journal_name;
  const Descriptor journal = open_journal(path);
  const std::array writers{samples_csv_writer(folder / "samples.csv"), steps_csv_writer(folder / "steps.csv"),
                           junit_writer(folder / "junit.xml"), markdown_writer(folder / "summary.md"),
                           action_benchmark_writer(Better::lower, folder / "trend-smaller.json"),
                           action_benchmark_writer(Better::higher, folder / "trend-bigger.json"),
                           bencher_writer(folder / "bencher.json"), html::page_writer(folder / "report.html"),
                           // This one is last, so that whoever waits for it finds the others.
                           report_json_writer(folder / "report.json")};
  std::vector<Observer*> observers;
  observers.reserve(writers.size());
  for (const auto& writer : writers) observers.push_back(writer.get());
  RunResult run = replay_journal(journal, path, observers);
  for (const auto& writer : writers) {
    // The folder may be another run's by now.
    if (!is_file_at(journal, path)) throw displaced_error(path);
    writer->finish(run);
  }
  return run;
}

}  // namespace cellbench::reports
