// Yield and process capability over many result folders, each a run on one DUT.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports {

struct YieldOptions {
  std::string by = "dut";  ///< The key of --meta that names the DUT. A run without it is a DUT of its own.
  KeyValues where;         ///< Only runs with all of this meta count.
  bool mixed_sources = false;
};

/// What one run gave for one limit.
struct LimitValue {
  std::string unit;
  std::optional<double> min;
  std::optional<double> max;
  double value = 0;  ///< The limited statistic, or else the worst sample.
  bool passed = true;
  std::string scenario;  ///< Its id.
};

/// How one scenario, or one point of its sweep, went for a DUT.
struct DutScenario {
  std::filesystem::path folder;
  bool passed = false;
  std::string failure;
};

struct DutRun {
  std::filesystem::path folder;
  RunInfo info;
  Verdict verdict = Verdict::skipped;
  bool judges_dut = false;  ///< It passed, or failed in a step. Other outcomes say nothing about the DUT.
  std::string failure;      ///< The first one's step and code.
  std::vector<std::pair<std::string, LimitValue>> values;  ///< By "SCENARIO / STEP: METRIC".
  std::map<std::string, DutScenario> scenarios;            ///< Those that were not skipped, by id.
};

/// Fails with `bad_journal`, and with `bad_usage` if the run has more limits than a table can hold.
DutRun read_dut_run(const std::filesystem::path& folder);

struct Dut {
  std::string name;
  std::size_t runs = 0;
  bool passed_first = false;  ///< In the first run of each scenario that judged it.
  DutRun last;  ///< The last run that judged it, with the scenarios that it did not repeat; or else the last.
};

/// One limit over the DUTs.
struct Capability {
  std::string name;
  std::string unit;
  std::optional<double> min;
  std::optional<double> max;
  bool bounds_differ = false;  ///< It then has no bounds here, and no Cpk.
  std::size_t n = 0;
  std::size_t failed = 0;
  double mean = 0;
  std::optional<double> stddev;  ///< Divided by n - 1.
  std::optional<double> cpk;     ///< It needs a spread.
};

struct Yield {
  Source source = Source::none;
  std::vector<Dut> duts;  ///< In the order of their first runs.
  std::size_t tested = 0;
  std::size_t passed = 0;
  std::size_t passed_first = 0;
  std::vector<Capability> limits;
};

/// Each of `folders` is a result folder, or has some below it. Fails with `bad_usage` or `bad_journal`.
Yield yield_of(const std::vector<std::string>& folders, const YieldOptions& options);

std::string yield_text(const Yield& yield);
/// A row for each DUT, and a column for each key of their meta and for each limit.
std::string yield_csv(const Yield& yield);
std::string yield_json(const Yield& yield);

}  // namespace cellbench::reports
