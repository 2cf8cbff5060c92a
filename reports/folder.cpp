#include "reports/folder.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>

#include "reports/html/report_page.hpp"
#include "reports/journal_file.hpp"
#include "reports/journal_reader.hpp"
#include "reports/journal_writer.hpp"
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

void explain_kill(const std::filesystem::path& folder, const Failure& cause) {
  constexpr std::uintmax_t tail_size_max = 1'000'000;
  const std::filesystem::path path = folder / journal_name;
  std::error_code problem;
  const std::uintmax_t size = std::filesystem::file_size(path, problem);
  if (problem) return;
  std::string tail(std::min(size, tail_size_max), '\0');
  const std::uintmax_t start = size - tail.size();
  std::ifstream file(path, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(start));
  if (!file.read(tail.data(), static_cast<std::streamsize>(tail.size()))) return;
  const std::size_t last = tail.rfind('\n');
  if (last == std::string::npos || last < journal::trailer_size ||
      tail.rfind("\n{\"event\":\"run_end\"", last - 1) != std::string::npos)
    return;
  std::uint32_t checksum = 0;
  const char* digits = tail.data() + last - journal::trailer_size;
  if (std::from_chars(digits, digits + journal::checksum_digits, checksum, 16).ec != std::errc()) return;
  std::filesystem::resize_file(path, start + last + 1, problem);
  if (!problem)
    std::ofstream(path, std::ios::binary | std::ios::app) << stop_line(cause, journal::Checksum(checksum));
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
