#include <fmt/format.h>
#include <unistd.h>

#include "daemon/cli/command.hpp"
#include "daemon/controller/keys/key_file.hpp"
#include "daemon/controller/logs/chain.hpp"
#include "daemon/controller/logs/log_file.hpp"

namespace cellbench::cli {
namespace {

std::vector<Option> log_reading_options() {
  return {{"FILE", "", "Secure logs, oldest first", true, true},
          {"--key", "FILE|FOLDER",
           "The end system's key, or its authority's folder (default: beside the first log)"},
          {"--allow-open", "", "Each unit's latest log may lack its closing block"}};
}

struct CheckedLogs {
  mcu::ChainReport report;
  /// Records are numbered through all files. This has a line for each file but the first.
  std::string file_starts;
};

CheckedLogs check_logs(const Arguments& arguments, const std::function<void(const mcu::Block&)>& use) {
  const std::vector<std::string> files = arguments.list("FILE");
  std::optional<mcu::LogReader> reader(std::in_place, files.front());
  const std::filesystem::path beside =
      std::filesystem::path(files.front()).replace_filename(mcu::end_system_file);
  if (std::error_code unknown; !arguments.has("--key") && !std::filesystem::exists(beside, unknown)) {
    fail(errors::bad_usage,
         "there is no {}. Name the end system's key, or the authority's folder, with --key.",
         beside.string());
  }
  mcu::ChainChecker checker(
      mcu::load_identity(arguments.text("--key", beside.string()), mcu::Role::end_system));
  std::string file_starts;
  std::uint64_t records = 0;
  for (const std::string& file : files) {
    if (&file != files.data()) {
      reader.emplace(file);
      file_starts += fmt::format("Record {} is the first of {}.\n", records + 1, file);
    }
    while (const std::optional<mcu::Record> record = reader->next()) {
      ++records;
      if (const auto outcome = checker.add(*record); outcome.block) use(*outcome.block);
    }
  }
  using OpenLogs = mcu::ChainChecker::OpenLogs;
  return {checker.report(arguments.has("--allow-open") ? OpenLogs::allowed : OpenLogs::cut_off), file_starts};
}

void print_log_findings(std::FILE* to, const CheckedLogs& checked) {
  const mcu::ChainReport& report = checked.report;
  if (report.findings.empty()) return;
  if (report.count(mcu::Problem::unknown_key) == report.records) {
    fmt::print(
        to,
        "{}\nThis key opens no record. Name the log's own with --key, and give its files from the first.\n",
        report.findings.front().message);
    return;
  }
  for (const mcu::Finding& finding : report.findings) fmt::print(to, "{}\n", finding.message);
  if (report.findings.size() == mcu::ChainReport::findings_max) fmt::print(to, "No more are listed.\n");
  fmt::print(to, "{}", checked.file_starts);
}

/// Returns the exit status.
int print_log_report(std::FILE* to, const CheckedLogs& checked) {
  print_log_findings(to, checked);
  const mcu::ChainReport& report = checked.report;
  std::vector<std::string> faults;
  for (const mcu::Problem problem : mcu::all_problems) {
    if (report.count(problem) != 0)
      faults.push_back(fmt::format("{} {}", report.count(problem), to_string(problem)));
  }
  if (report.records == 0) faults.emplace_back("no records");
  fmt::print(to, "{}: {} log(s), {} authentic blocks, {} samples{}{}\n",
             faults.empty() ? "intact" : "NOT INTACT", report.logs, report.blocks, report.samples,
             faults.empty() ? "" : "; ", fmt::join(faults, ", "));
  return faults.empty() ? 0 : static_cast<int>(Blame::device);
}

int verify_logs(const Arguments& arguments) {
  return print_log_report(stdout, check_logs(arguments, [](const mcu::Block&) {}));
}

int export_logs(const Arguments& arguments) {
  constexpr std::size_t chunk_size = 65536;
  const std::string format = arguments.text("--format", "csv");
  if (format != "csv" && format != "jsonl") fail(errors::bad_usage, "--format is csv or jsonl.");
  const Descriptor output(dup(STDOUT_FILENO));
  std::string text = format == "csv" ? mcu::csv_heading() : "";
  const auto flush = [&] { write_all(output, std::exchange(text, {}), "the standard output"); };
  const auto append_block = format == "csv" ? mcu::append_csv : mcu::append_json;
  const CheckedLogs checked = check_logs(arguments, [&](const mcu::Block& block) {
    append_block(text, block);
    if (text.size() >= chunk_size) flush();
  });
  flush();
  return print_log_report(stderr, checked);
}

int generate_log(const Arguments& arguments) {
  constexpr std::uint64_t period_ms = 100;
  const std::optional<mcu::Suite> suite = mcu::parse_suite(arguments.text("--suite", "cbc-hmac"));
  if (!suite) fail(errors::bad_usage, "--suite is one of {}.", fmt::join(mcu::suite_names, ", "));
  const std::uint64_t unit_count = arguments.integer("--units", 1, 1, UINT16_MAX);
  const std::uint64_t blocks = arguments.integer("--blocks", 100, 1, UINT32_MAX / period_ms);
  std::vector<firmware::Sample> samples(
      arguments.integer("--modules", 1, 1, firmware::samples_per_block_max));
  for (std::size_t module = 0; module < samples.size(); ++module) {
    samples[module] = {.module = static_cast<std::uint8_t>(module), .centidegrees = 2500};
    samples[module].cells.fill(37'000);
  }
  const mcu::KeySet keys = mcu::load_key_set(arguments.text("--ca"));
  mcu::LogWriter file(arguments.text("FILE"));
  SystemRandom random;
  std::vector<mcu::SyntheticUnit> units;
  for (std::uint64_t unit = 1; unit <= unit_count; ++unit) {
    file.append(
        units.emplace_back(keys.authority, unit, keys.end_system.certificate, *suite, 0, random).envelope());
  }
  const ByteView mark = firmware::text_bytes("origin=synthetic\n");
  for (std::uint64_t block = 0; block < blocks; ++block) {
    for (mcu::SyntheticUnit& unit : units) {
      file.append(unit.block(samples, block * period_ms, block == 0 ? mark : ByteView{}));
    }
  }
  for (mcu::SyntheticUnit& unit : units) file.append(unit.close(blocks * period_ms));
  return 0;
}

}  // namespace

Command log_command() {
  std::vector<Option> export_options = log_reading_options();
  export_options.push_back(
      {"--format", "csv|jsonl", "A row for each sample (default), or a line for each block"});
  return {.name = "log",
          .summary = "Check and export the controller's secure logs",
          .subcommands = {
              {.name = "verify",
               .summary = "Name altered, replayed, reordered, missing and cut-off blocks",
               .details = "Exit status: 0 intact, 1 not intact, 2 not a log or not a key.",
               .options = log_reading_options(),
               .run = verify_logs},
              {.name = "export",
               .summary = "Print the authentic samples",
               .details = "What `verify` would say goes to standard error, and gives the exit status.",
               .options = std::move(export_options),
               .run = export_logs},
              {.name = "generate",
               .summary = "Write a log of synthetic units, to try a decoder on",
               .options = {{"FILE", "", "The new log", true},
                           {"--ca", "FOLDER", "From `cellbench ca init`", true},
                           {"--units", "N", "How many controllers (default: 1)"},
                           {"--blocks", "N", "From each (default: 100)"},
                           {"--modules", "N", "Samples in a block (default: 1)"},
                           {"--suite", "NAME", "cbc-hmac (default), cbc-cmac or gcm"}},
               .run = generate_log}}};
}

}  // namespace cellbench::cli
