// The result of a campaign or of some of its shards, and its file, campaign.json.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench::campaign {

inline constexpr std::string_view result_file_name = "campaign.json";
inline constexpr std::uint64_t shards_max = 100'000;

/// What must be the same in shards that are merged.
struct Identity {
  std::string version;
  std::string scenario;
  std::string fingerprint;
  std::uint64_t seed = 1;
  std::vector<std::string> kinds;
  std::uint64_t walk = 0;
  std::uint64_t mixes = 0;
  std::uint64_t shard_count = 1;
};

/// Each run is in exactly one of these.
struct Tally {
  std::uint64_t not_struck = 0;
  std::uint64_t survived = 0;
  std::uint64_t explicit_error = 0;
  std::uint64_t escaped = 0;
  std::uint64_t failed = 0;

  std::uint64_t runs() const { return not_struck + survived + explicit_error + escaped + failed; }
  Tally& operator+=(const Tally& other);
};

/// The runs that escaped for one reason, or failed one check. The other members are of the first of them.
struct Group {
  std::uint64_t count = 0;
  std::uint64_t run = 0;
  std::vector<std::string> faults;
  // Only of failures, and after shrinking.
  std::string detail;
  std::uint64_t seed = 1;
  std::string scenario;
};

struct Result {
  Identity identity;
  /// The shards in it, from 1.
  std::set<std::uint64_t> shards;
  /// Whether any of them ended before its last run.
  bool cut_short = false;
  Tally total;
  std::uint64_t values_checked = 0;
  /// By the kind of a walk's fault; the mixes are under "mixes".
  std::map<std::string, Tally> rows;
  std::map<std::string, std::uint64_t> errors;
  std::map<std::string, Group> escapes;
  std::map<std::string, Group> failures;
  /// These two are of the run without faults.
  std::string unchecked_steps;
  bool checks_no_value = false;

  /// "pass", "fail" or "aborted".
  std::string_view verdict() const;
  int exit_status() const;
};

/// Fails with `bad_usage` unless they are different shards of one campaign. `name` says where `part` is from.
void merge_into(Result& whole, const Result& part, const std::string& name);

/// Creates the folder. If it holds a campaign's results, fails with `results_exist`, or removes them.
void prepare_folder(const std::filesystem::path& folder, bool overwrite);
/// Writes campaign.json, and a scenario file for each failed check.
void write_result(const Result& result, const std::filesystem::path& folder);
std::string reproducer_name(std::string_view check);
/// From a file, or the folder that holds it. Fails with `bad_file`.
Result read_result(std::filesystem::path path);

/// What is wrong with a run's report.json, or nothing.
std::string report_problem(const std::filesystem::path& file, std::string_view verdict);

/// Gives a line on the steps whose values were not checked, or nothing if there are none.
std::string unchecked_note(std::string_view steps);

/// For the terminal.
std::string summary(const Result& result, const std::filesystem::path& folder);

}  // namespace cellbench::campaign
