#include "daemon/faults/campaign/result.hpp"

#include "hil_adapters/base/error.hpp"

namespace cellbench::campaign {
namespace {

void merge_groups(std::map<std::string, Group>& whole, const std::map<std::string, Group>& part) {
  for (const auto& [name, group] : part) {
    Group& merged = whole[name];
    const std::uint64_t count = merged.count + group.count;
    if (merged.count == 0 || group.run < merged.run) merged = group;
    merged.count = count;
  }
}

std::string_view first_difference(const Identity& a, const Identity& b) {
  if (a.version != b.version) return "version of cellbench";
  if (a.fingerprint != b.fingerprint) return "scenario, --set or bench file";
  if (a.seed != b.seed) return "--seed";
  if (a.kinds != b.kinds) return "--kind";
  if (a.walk != b.walk || a.mixes != b.mixes) return "--runs or --no-walk";
  if (a.shard_count != b.shard_count) return "number of shards";
  return {};
}

std::string tally_row(std::string_view name, const Tally& tally) {
  return fmt::format("{:<18} {:>9} {:>11} {:>9} {:>15} {:>8} {:>7}\n", name, tally.runs(), tally.not_struck,
                     tally.survived, tally.explicit_error, tally.escaped, tally.failed);
}

std::string fault_lines(const Group& group) {
  std::string lines;
  for (const std::string& fault : group.faults) lines += fmt::format("    fault: {}\n", fault);
  return lines;
}

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  not_struck += other.not_struck;
  survived += other.survived;
  explicit_error += other.explicit_error;
  escaped += other.escaped;
  failed += other.failed;
  return *this;
}

std::string_view Result::verdict() const {
  if (!failures.empty() || checks_no_value) return "fail";
  return cut_short ? "aborted" : "pass";
}

int Result::exit_status() const {
  if (!failures.empty() || checks_no_value) return static_cast<int>(Blame::device);
  return cut_short ? static_cast<int>(Blame::bench) : 0;
}

void merge_into(Result& whole, const Result& part, const std::string& name) {
  if (whole.shards.empty()) whole.identity = part.identity;
  if (const std::string_view what = first_difference(whole.identity, part.identity); !what.empty()) {
    fail(errors::bad_usage, "{} is from another campaign than those before it: its {} differs.", name, what);
  }
  for (const std::uint64_t shard : part.shards) {
    if (whole.shards.insert(shard).second) continue;
    fail(errors::bad_usage, "{} holds shard {}, as an earlier result does. Name each shard once.", name,
         shard);
  }
  whole.cut_short = whole.cut_short || part.cut_short;
  whole.checks_no_value = whole.checks_no_value || part.checks_no_value;
  if (whole.unchecked_steps.empty()) whole.unchecked_steps = part.unchecked_steps;
  whole.total += part.total;
  whole.values_checked += part.values_checked;
  for (const auto& [row, tally] : part.rows) whole.rows[row] += tally;
  for (const auto& [code, count] : part.errors) whole.errors[code] += count;
  merge_groups(whole.escapes, part.escapes);
  merge_groups(whole.failures, part.failures);
}

std::string reproducer_name(std::string_view check) { return fmt::format("failure-{}.yaml", check); }

std::string unchecked_note(std::string_view steps) {
  if (steps.empty()) return {};
  return fmt::format(
      "Not checked: the values of {}. A campaign checks `measure`, `read_memory`, `read_sram`, and the "
      "temperatures that `log`, `ntc` and `drive` read over NFC.\n",
      steps);
}

std::string summary(const Result& result, const std::filesystem::path& folder) {
  const Identity& identity = result.identity;
  std::string text =
      fmt::format("Campaign over {} on the virtual bench, seed {}\n\n", identity.scenario, identity.seed);
  text += "Fault                   Runs  Not struck  Survived  Explicit error  Escaped  Failed\n";
  std::vector<std::string> names = identity.kinds;
  names.emplace_back("mixes");
  for (const std::string& name : names) {
    if (result.rows.contains(name)) text += tally_row(name, result.rows.at(name));
  }
  text += tally_row("total", result.total);

  if (!result.escapes.empty())
    text += "\nEscapes, which docs/faults.md explains, with the first run of each:\n";
  for (const auto& [name, group] : result.escapes)
    text += fmt::format("  {}: {}\n{}", name, group.count, fault_lines(group));
  if (!result.failures.empty()) text += "\nFailures, with the first run of each shrunk:\n";
  for (const auto& [name, group] : result.failures) {
    text +=
        fmt::format("  {}: {}; {}\n{}    cellbench campaign {} --replay --seed {}\n", name, group.count,
                    group.detail, fault_lines(group), (folder / reproducer_name(name)).string(), group.seed);
  }
  if (!result.unchecked_steps.empty()) text += "\n" + unchecked_note(result.unchecked_steps);
  text += fmt::format("\n{}: {} of {} runs made, {} values checked", result.verdict(), result.total.runs(),
                      identity.walk + identity.mixes, result.values_checked);
  if (identity.shard_count > 1)
    text += fmt::format(", {} of {} shards", result.shards.size(), identity.shard_count);
  return text + fmt::format("\nResults: {}\n", (folder / result_file_name).string());
}

}  // namespace cellbench::campaign
