#include "reports/yield/yield.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "hil_adapters/base/ranges.hpp"
#include "reports/folder.hpp"
#include "reports/statistics.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

/// A folder that is reached twice counts once.
std::vector<std::filesystem::path> result_folders(const std::vector<std::string>& roots) {
  std::vector<std::filesystem::path> folders;
  std::set<std::filesystem::path> seen;
  for (const std::string& root : roots) {
    std::error_code problem;
    bool found = false;
    for (std::filesystem::recursive_directory_iterator entry(root, problem), end; !problem && entry != end;
         entry.increment(problem)) {
      if (entry->path().filename() != journal_name) continue;
      found = true;
      const std::filesystem::path folder = entry->path().parent_path();
      if (std::error_code ignored; seen.insert(weakly_canonical(folder, ignored)).second)
        folders.push_back(folder);
    }
    if (problem)
      fail(errors::bad_usage, "cannot search '{}': {}. Name folders of results.", root, problem.message());
    if (!found) fail(errors::bad_usage, "'{}' holds no {}. Name folders of results.", root, journal_name);
  }
  return folders;
}

std::vector<DutRun> chosen_runs(const std::vector<std::string>& roots, const YieldOptions& options) {
  std::vector<DutRun> runs;
  for (const std::filesystem::path& folder : result_folders(roots)) {
    DutRun run = read_dut_run(folder);
    const auto is_said = [&](const auto& pair) { return find_item(run.info.meta, pair) != nullptr; };
    if (std::ranges::all_of(options.where, is_said)) runs.push_back(std::move(run));
  }
  if (runs.empty())
    fail(errors::bad_usage, "no run has {}. Check --where.", printable(describe(options.where)));
  // A start is known to the second, and a retest on the virtual bench can take less.
  std::ranges::sort(runs, {}, [](const DutRun& run) {
    std::error_code ignored;
    return std::tuple(run.info.started, last_write_time(run.folder / journal_name, ignored), run.folder);
  });
  return runs;
}

Source source_of(const std::vector<DutRun>& runs, const YieldOptions& options) {
  const DutRun* greatest = nullptr;
  for (const DutRun& run : runs) {
    if (!run.judges_dut) continue;
    if (greatest != nullptr && greatest->info.source != run.info.source && !options.mixed_sources) {
      fail(errors::bad_usage, "{} is {} and {} is {}. Leave one kind out, or pass --mixed-sources.",
           greatest->folder.string(), to_string(greatest->info.source), run.folder.string(),
           to_string(run.info.source));
    }
    if (greatest == nullptr || run.info.source > greatest->info.source) greatest = &run;
  }
  return greatest != nullptr ? greatest->info.source : Source::none;
}

/// Only a repeat of a scenario replaces its result, so `run` takes over the DUT's other ones.
void keep_earlier_scenarios(Dut& dut, DutRun& run) {
  for (const auto& [id, own] : run.scenarios) {
    if (!own.passed && !dut.last.scenarios.contains(id)) dut.passed_first = false;
  }
  for (const auto& value : dut.last.values) {
    if (!run.scenarios.contains(value.second.scenario)) run.values.push_back(value);
  }
  for (const auto& [id, earlier] : dut.last.scenarios) {
    const bool stands = run.scenarios.try_emplace(id, earlier).second;
    if (!stands || earlier.passed || run.verdict != Verdict::pass) continue;
    run.verdict = Verdict::fail;
    run.folder = earlier.folder;
    run.failure = earlier.failure;
  }
}

std::vector<Dut> duts_of(std::vector<DutRun> runs, const std::string& key) {
  std::vector<Dut> duts;
  std::map<std::string, std::size_t> indices;
  for (DutRun& run : runs) {
    const auto* named = find_item(run.info.meta, key, &KeyValues::value_type::first);
    const std::string name = named != nullptr ? named->second : run.folder.string();
    const auto [entry, is_new] = indices.try_emplace(name, duts.size());
    if (is_new) duts.push_back({name});
    Dut& dut = duts[entry->second];
    ++dut.runs;
    if (!dut.last.judges_dut) dut.passed_first = run.verdict == Verdict::pass;
    if (run.judges_dut && dut.last.judges_dut) keep_earlier_scenarios(dut, run);
    if (run.judges_dut || !dut.last.judges_dut) dut.last = std::move(run);
  }
  return duts;
}

void settle_capability(Capability& limit, Distribution& values) {
  const Summary summary = values.summary();
  limit.n = summary.n;
  limit.mean = summary.mean;
  if (limit.bounds_differ) limit.min = limit.max = std::nullopt;
  if (summary.n < 2) return;
  limit.stddev = summary.stddev;
  if (summary.min == summary.max || (!limit.min && !limit.max)) return;
  const double room = std::min(limit.min ? limit.mean - *limit.min : HUGE_VAL,
                               limit.max ? *limit.max - limit.mean : HUGE_VAL);
  limit.cpk = room / (3 * summary.stddev);
}

std::vector<Capability> capabilities_of(const std::vector<Dut>& duts) {
  std::vector<Capability> limits;
  std::vector<Distribution> values;
  std::map<std::string, std::size_t> indices;
  for (const Dut& dut : duts) {
    if (!dut.last.judges_dut) continue;
    for (const auto& [name, own] : dut.last.values) {
      const auto [entry, is_new] = indices.try_emplace(name, limits.size());
      if (is_new) {
        limits.push_back({name, own.unit, own.min, own.max});
        values.emplace_back();
      }
      Capability& limit = limits[entry->second];
      if (own.unit != limit.unit) {
        fail(errors::bad_usage, "{} has '{}' in '{}', and another run has it in '{}'. Leave one out.",
             dut.last.folder.string(), printable(name), printable(own.unit), printable(limit.unit));
      }
      limit.bounds_differ = limit.bounds_differ || own.min != limit.min || own.max != limit.max;
      limit.failed += own.passed ? 0 : 1;
      values[entry->second].add(own.value);
    }
  }
  for (std::size_t i = 0; i < limits.size(); ++i) settle_capability(limits[i], values[i]);
  return limits;
}

}  // namespace

Yield yield_of(const std::vector<std::string>& folders, const YieldOptions& options) {
  std::vector<DutRun> runs = chosen_runs(folders, options);
  Yield yield{.source = source_of(runs, options)};
  yield.duts = duts_of(std::move(runs), options.by);
  for (const Dut& dut : yield.duts) {
    yield.tested += dut.last.judges_dut ? 1 : 0;
    yield.passed += dut.last.verdict == Verdict::pass ? 1 : 0;
    yield.passed_first += dut.passed_first ? 1 : 0;
  }
  yield.limits = capabilities_of(yield.duts);
  return yield;
}

}  // namespace cellbench::reports
