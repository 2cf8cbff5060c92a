
#include "daemon/faults/campaign/outcome.hpp"
#include "daemon/faults/campaign/result.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/folder.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::campaign {
namespace {

using reports::Json;
using reports::JsonWriter;

constexpr std::uint64_t result_schema = 1;
constexpr std::string_view result_format = "cellbench campaign";
constexpr std::size_t result_bytes_max = std::size_t{16} << 20;

std::vector<std::string> check_names() {
  std::vector<std::string> names;
  for (int check = 1; check <= static_cast<int>(Check::crash); ++check)
    names.emplace_back(to_string(static_cast<Check>(check)));
  return names;
}

void write_tally(JsonWriter& json, const Tally& tally) {
  json.begin_object().add("runs", tally.runs()).add("not_struck", tally.not_struck);
  json.add("survived", tally.survived).add("explicit_error", tally.explicit_error);
  json.add("escaped", tally.escaped).add("failed", tally.failed).end();
}

void write_groups(JsonWriter& json, const std::map<std::string, Group>& groups, bool failures) {
  json.begin_object();
  for (const auto& [name, group] : groups) {
    json.begin_object(name).add("count", group.count).add("run", group.run).add("faults", group.faults);
    if (failures) {
      json.add("detail", group.detail).add("seed", group.seed).add("file", reproducer_name(name));
      json.add("scenario", group.scenario);
    }
    json.end();
  }
  json.end();
}

std::uint64_t count_in(const Json& json, std::string_view key) { return json.get<std::uint64_t>(key); }

Tally read_tally(const Json& json) {
  return {count_in(json, "not_struck"), count_in(json, "survived"), count_in(json, "explicit_error"),
          count_in(json, "escaped"), count_in(json, "failed")};
}

Group read_group(const Json& json) {
  return {count_in(json, "count"),
          count_in(json, "run"),
          json.get<std::vector<std::string>>("faults"),
          json.get<std::string>("detail", ""),
          json.get<std::uint64_t>("seed", 1),
          json.get<std::string>("scenario", "")};
}

template <typename Read>
auto read_each(const Json& json, std::string_view key, Read read) {
  const Json& object = json.at(key, Json::Kind::object);
  std::map<std::string, decltype(read(object))> all;
  for (std::size_t i = 0; i < object.keys().size(); ++i) all[object.keys()[i]] = read(object.items()[i]);
  return all;
}

Result result_of(const Json& json) {
  const auto shards = json.get<std::vector<std::uint64_t>>("shards");
  Result result{
      .identity = {json.get<std::string>("version"), json.get<std::string>("scenario"),
                   json.get<std::string>("fingerprint"), count_in(json, "seed"),
                   json.get<std::vector<std::string>>("kinds"), count_in(json, "walk"),
                   count_in(json, "mixes"), count_in(json, "shard_count")},
      .shards = {shards.begin(), shards.end()},
      .cut_short = json.get<bool>("cut_short"),
      .total = read_tally(json["total"]),
      .values_checked = count_in(json, "values_checked"),
      .rows = read_each(json, "rows", read_tally),
      .errors = read_each(json, "errors", [](const Json& n) { return n.as<std::uint64_t>("errors"); }),
      .escapes = read_each(json, "escapes", read_group),
      .failures = read_each(json, "failures", read_group),
      .unchecked_steps = json.get<std::string>("unchecked_steps", ""),
      .checks_no_value = json.get<bool>("checks_no_value", false)};
  if (result.shards.empty() || *result.shards.begin() == 0 ||
      *result.shards.rbegin() > result.identity.shard_count || result.identity.shard_count > shards_max) {
    throw std::range_error("its shards are out of range.");
  }
  for (const auto& [name, group] : result.failures) {
    // The name becomes part of a file's.
    if (std::ranges::count(check_names(), name) == 0) throw std::range_error("it names an unknown check.");
  }
  if (result.total.failed > 0 && result.failures.empty())
    throw std::range_error("it counts failures, but lists none.");
  return result;
}

}  // namespace

void prepare_folder(const std::filesystem::path& folder, bool overwrite) {
  reports::make_output_folder(folder);
  std::error_code problem;
  std::vector<std::string> names{std::string(result_file_name)};
  for (const std::string& check : check_names()) names.push_back(reproducer_name(check));
  for (const std::string& name : names) {
    if (overwrite) {
      std::filesystem::remove(folder / name, problem);
    } else if (exists(std::filesystem::symlink_status(folder / name, problem))) {
      fail(errors::results_exist,
           "{} already holds results ({}). Choose another folder with --out, or replace them with "
           "--overwrite.",
           folder.string(), name);
    }
  }
}

void write_result(const Result& result, const std::filesystem::path& folder) {
  for (const auto& [check, group] : result.failures)
    write_file(folder / reproducer_name(check), group.scenario);
  const Identity& identity = result.identity;
  JsonWriter json(2);
  json.begin_object().add("schema", result_schema).add("format", result_format);
  json.add("verdict", result.verdict()).add("source", "virtual").add("version", identity.version);
  json.add("scenario", identity.scenario).add("fingerprint", identity.fingerprint).add("seed", identity.seed);
  json.add("kinds", identity.kinds).add("walk", identity.walk).add("mixes", identity.mixes);
  json.add("shard_count", identity.shard_count).add("shards", result.shards);
  json.add("cut_short", result.cut_short);
  json.add("complete", !result.cut_short && result.shards.size() == identity.shard_count);
  json.add("values_checked", result.values_checked).add("unchecked_steps", result.unchecked_steps);
  json.add("checks_no_value", result.checks_no_value);
  write_tally(json.key("total"), result.total);
  json.begin_object("rows");
  for (const auto& [name, tally] : result.rows) write_tally(json.key(name), tally);
  json.end().add_object("errors", result.errors);
  write_groups(json.key("escapes"), result.escapes, false);
  write_groups(json.key("failures"), result.failures, true);
  write_file(folder / result_file_name, json.end().take() + '\n');
}

Result read_result(std::filesystem::path path) {
  if (std::error_code ignored; is_directory(path, ignored)) path /= result_file_name;
  const std::string text = read_file(path, result_bytes_max);
  std::uint64_t schema = 0;
  try {
    const Json json = Json::parse(text);
    if (json["format"].text() != result_format) throw std::range_error("it is of another format.");
    schema = count_in(json, "schema");
    if (schema == result_schema) return result_of(json);
  } catch (const std::exception& error) {
    fail(errors::bad_file,
         "{} is not a campaign's result as cellbench writes it: {:.200} Run that shard again.", path.string(),
         error.what());
  }
  fail(errors::bad_file,
       "{} has schema {}, and this cellbench reads {}. Merge it with the version that wrote it.",
       path.string(), schema, result_schema);
}

std::string report_problem(const std::filesystem::path& file, std::string_view verdict) {
  const std::string text = read_file(file, SIZE_MAX / 2);
  try {
    const Json report = Json::parse(text, SIZE_MAX);
    if (report["verdict"].text() != verdict) return "report.json has another verdict than the run";
    return report["scenarios"].items().empty() ? "report.json lists no scenario" : "";
  } catch (const Error& error) {
    return fmt::format("report.json does not parse: {}", error.what());
  }
}

}  // namespace cellbench::campaign
