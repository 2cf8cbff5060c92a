#include <map>
#include <set>

#include "hil_adapters/base/ranges.hpp"
#include "reports/json_writer.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"
#include "reports/yield/yield.hpp"

namespace cellbench::reports {
namespace {

constexpr std::uint64_t yield_schema = 1;

std::optional<double> share_of_tested(const Yield& yield, std::size_t count) {
  if (yield.tested == 0) return std::nullopt;
  return static_cast<double>(count) / static_cast<double>(yield.tested);
}

std::string share_text(const Yield& yield, std::size_t count) {
  const std::optional<double> share = share_of_tested(yield, count);
  return share ? fmt::format("{} of {} ({:.1f} %)", count, yield.tested, 100 * *share) : "none";
}

std::string dut_verdict(const Dut& dut) {
  return std::string(dut.last.judges_dut ? to_string(dut.last.verdict) : "untested");
}

std::string first_verdict(const Dut& dut) {
  return !dut.last.judges_dut ? "untested" : dut.passed_first ? "pass" : "fail";
}

std::string capability_table(const Yield& yield) {
  std::vector<std::vector<std::string>> rows{{"CHECK", "LIMIT", "N", "FAILED", "MEAN", "STDDEV", "CPK"}};
  for (const Capability& limit : yield.limits) {
    rows.push_back(
        {limit.name, limit.bounds_differ ? "differs" : bounds_text(limit.min, limit.max, limit.unit),
         std::to_string(limit.n), std::to_string(limit.failed), with_unit(rounded(limit.mean), limit.unit),
         limit.stddev ? rounded(*limit.stddev) : "-", limit.cpk ? fmt::format("{:.2f}", *limit.cpk) : "-"});
  }
  return yield.limits.empty() ? "" : columns_text(rows) + '\n';
}

std::string dut_csv_row(const Dut& dut, const Yield& yield, const std::set<std::string>& keys) {
  const DutRun& run = dut.last;
  std::string row =
      fmt::format("{},{},{},{},{},{},{},{}", csv_text(dut.name), dut_verdict(dut), first_verdict(dut),
                  dut.runs, to_string(run.info.source), csv_text(run.info.started),
                  csv_text(run.folder.string()), csv_text(run.failure));
  for (const std::string& key : keys) {
    const auto* pair = find_item(run.info.meta, key, &KeyValues::value_type::first);
    row += ',' + (pair != nullptr ? csv_text(pair->second) : "");
  }
  const std::map<std::string, LimitValue> values(run.values.begin(), run.values.end());
  for (const Capability& limit : yield.limits) {
    row += ',';
    if (const auto own = values.find(limit.name); own != values.end()) append_number(row, own->second.value);
  }
  return row + '\n';
}

}  // namespace

std::string yield_text(const Yield& yield) {
  std::vector<std::vector<std::string>> rows{{"DUT", "VERDICT", "FIRST", "RUNS", "FOLDER", "FAILURE"}};
  for (const Dut& dut : yield.duts)
    rows.push_back({dut.name, dut_verdict(dut), first_verdict(dut), std::to_string(dut.runs),
                    dut.last.folder.string(), dut.last.failure});
  const std::size_t untested = yield.duts.size() - yield.tested;
  return fmt::format("{}\n{}Yield: {}. First pass: {}.{}\nSource: {}.{}\n", columns_text(rows),
                     capability_table(yield), share_text(yield, yield.passed),
                     share_text(yield, yield.passed_first),
                     untested > 0 ? fmt::format(" Untested: {}.", untested) : "", to_string(yield.source),
                     yield.source == Source::hardware ? "" : " Only hardware is a measurement.");
}

std::string yield_csv(const Yield& yield) {
  std::set<std::string> keys;
  for (const Dut& dut : yield.duts) {
    for (const auto& [key, value] : dut.last.info.meta) keys.insert(key);
  }
  std::string out = "dut,verdict,first_verdict,runs,source,started,folder,failure";
  for (const std::string& key : keys) out += ',' + csv_text("meta." + key);
  for (const Capability& limit : yield.limits)
    out += ',' + csv_text(limit.unit.empty() ? limit.name : fmt::format("{} ({})", limit.name, limit.unit));
  out += '\n';
  for (const Dut& dut : yield.duts) out += dut_csv_row(dut, yield, keys);
  return out;
}

std::string yield_json(const Yield& yield) {
  JsonWriter json(2);
  json.begin_object().add("schema", yield_schema).add("source", to_string(yield.source));
  json.add("tested", yield.tested)
      .add("passed", yield.passed)
      .add("untested", yield.duts.size() - yield.tested);
  json.add("yield", share_of_tested(yield, yield.passed));
  json.add("first_pass_yield", share_of_tested(yield, yield.passed_first)).begin_array("limits");
  for (const Capability& limit : yield.limits) {
    json.begin_object()
        .add("name", limit.name)
        .add("unit", limit.unit)
        .add("min", limit.min)
        .add("max", limit.max);
    json.add("bounds_differ", limit.bounds_differ).add("n", limit.n).add("failed", limit.failed);
    json.add("mean", limit.mean).add("stddev", limit.stddev).add("cpk", limit.cpk).end();
  }
  json.end().begin_array("duts");
  for (const Dut& dut : yield.duts) {
    const DutRun& run = dut.last;
    json.begin_object()
        .add("dut", dut.name)
        .add("verdict", dut_verdict(dut))
        .add("first_verdict", first_verdict(dut));
    json.add("runs", dut.runs).add("source", to_string(run.info.source)).add("started", run.info.started);
    json.add("folder", run.folder.string())
        .add_if_set("failure", run.failure)
        .add_object("meta", run.info.meta);
    json.begin_object("values");
    for (const auto& [name, own] : run.values) json.add(name, own.value);
    json.end().end();
  }
  return json.end().end().take() + '\n';
}

}  // namespace cellbench::reports
