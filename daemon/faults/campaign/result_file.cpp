#include <unistd.h>

#include <nlohmann/json.hpp>

#include "daemon/faults/campaign/outcome.hpp"
#include "daemon/faults/campaign/result.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/folder.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::campaign {
namespace {

using Json = nlohmann::json;
using reports::JsonWriter;

constexpr std::uint64_t result_schema = 1;
constexpr std::string_view result_format = "cellbench campaign";
constexpr std::size_t result_bytes_max = std::size_t{16} << 20;
constexpr int result_depth_max = 8;

std::vector<std::string> check_names() {
  std::vector<std::string> names;
  for (int check = 1; check <= static_cast<int>(Check::crash); ++check)
    names.emplace_back(to_string(static_cast<Check>(check)));
  return names;
}

void write_tally(JsonWriter& json, const Tally& tally) {
  json.begin_object().key("runs").count(tally.runs()).key("not_struck").count(tally.not_struck);
  json.key("survived").count(tally.survived).key("explicit_error").count(tally.explicit_error);
  json.key("escaped").count(tally.escaped).key("failed").count(tally.failed).end();
}

void write_groups(JsonWriter& json, const std::map<std::string, Group>& groups, bool failures) {
  json.begin_object();
  for (const auto& [name, group] : groups) {
    json.key(name).begin_object().key("count").count(group.count).key("run").count(group.run);
    json.key("faults").texts(group.faults);
    if (failures) {
      json.key("detail").text(group.detail).key("seed").count(group.seed);
      json.key("file").text(reproducer_name(name)).key("scenario").text(group.scenario);
    }
    json.end();
  }
  json.end();
}

std::uint64_t as_count(const Json& value) {
  if (!value.is_number_unsigned())
    throw std::range_error(fmt::format("a {} stands where a count should", value.type_name()));
  return value.get<std::uint64_t>();
}

Tally read_tally(const Json& json) {
  return {as_count(json.at("not_struck")), as_count(json.at("survived")), as_count(json.at("explicit_error")),
          as_count(json.at("escaped")), as_count(json.at("failed"))};
}

Group read_group(const Json& json) {
  return {.count = as_count(json.at("count")),
          .run = as_count(json.at("run")),
          .faults = json.at("faults").get<std::vector<std::string>>(),
          .detail = json.value("detail", ""),
          .seed = json.value("seed", std::uint64_t{1}),
          .scenario = json.value("scenario", "")};
}

Result result_of(const Json& json) {
  Result result{.identity = {json.at("version").get<std::string>(), json.at("scenario").get<std::string>(),
                             json.at("fingerprint").get<std::string>(), as_count(json.at("seed")),
                             json.at("kinds").get<std::vector<std::string>>(), as_count(json.at("walk")),
                             as_count(json.at("mixes")), as_count(json.at("shard_count"))},
                .cut_short = json.at("cut_short").get<bool>(),
                .total = read_tally(json.at("total")),
                .values_checked = as_count(json.at("values_checked"))};
  for (const Json& shard : json.at("shards")) result.shards.insert(as_count(shard));
  if (result.shards.empty() || *result.shards.begin() == 0 ||
      *result.shards.rbegin() > result.identity.shard_count || result.identity.shard_count > shards_max) {
    throw std::range_error("its shards are out of range");
  }
  for (const auto& [name, row] : json.at("rows").items()) result.rows[name] = read_tally(row);
  for (const auto& [code, count] : json.at("errors").items()) result.errors[code] = as_count(count);
  for (const auto& [name, group] : json.at("escapes").items()) result.escapes[name] = read_group(group);
  for (const auto& [name, group] : json.at("failures").items()) {
    // The name becomes part of a file's.
    if (std::ranges::count(check_names(), name) == 0) throw std::range_error("it names an unknown check");
    result.failures[name] = read_group(group);
  }
  if (result.total.failed > 0 && result.failures.empty())
    throw std::range_error("it counts failures, but lists none");
  return result;
}

}  // namespace

void prepare_folder(const std::filesystem::path& folder, bool overwrite) {
  std::error_code problem;
  std::filesystem::create_directories(folder, problem);
  if (!problem && access(folder.c_str(), W_OK | X_OK) != 0) problem.assign(errno, std::generic_category());
  if (problem) {
    fail(errors::bad_output_folder, "cannot use '{}' as the output folder: {}. Choose another with --out.",
         folder.string(), problem.message());
  }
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
  json.begin_object().key("schema").count(result_schema).key("format").text(result_format);
  json.key("verdict")
      .text(result.verdict())
      .key("source")
      .text("virtual")
      .key("version")
      .text(identity.version);
  json.key("scenario").text(identity.scenario).key("fingerprint").text(identity.fingerprint);
  json.key("seed").count(identity.seed).key("kinds").texts(identity.kinds);
  json.key("walk").count(identity.walk).key("mixes").count(identity.mixes);
  json.key("shard_count").count(identity.shard_count).key("shards").begin_array();
  for (const std::uint64_t shard : result.shards) json.count(shard);
  json.end().key("cut_short").flag(result.cut_short);
  json.key("complete").flag(!result.cut_short && result.shards.size() == identity.shard_count);
  json.key("values_checked").count(result.values_checked);
  write_tally(json.key("total"), result.total);
  json.key("rows").begin_object();
  for (const auto& [name, tally] : result.rows) write_tally(json.key(name), tally);
  json.end().key("errors").begin_object();
  for (const auto& [code, count] : result.errors) json.key(code).count(count);
  write_groups(json.end().key("escapes"), result.escapes, false);
  write_groups(json.key("failures"), result.failures, true);
  write_file(folder / result_file_name, json.end().take() + '\n');
}

Result read_result(std::filesystem::path path) {
  if (std::error_code ignored; is_directory(path, ignored)) path /= result_file_name;
  const std::string text = read_file(path, result_bytes_max);
  try {
    const Json json = Json::parse(text, [](int depth, Json::parse_event_t, Json&) {
      if (depth > result_depth_max) throw std::range_error("it is nested too deeply");
      return true;
    });
    if (json.at("format") != result_format) throw std::range_error("it is of another format");
    if (const std::uint64_t schema = as_count(json.at("schema")); schema != result_schema) {
      fail(errors::bad_file,
           "{} has schema {}, and this cellbench reads {}. Merge it with the version that wrote it.",
           path.string(), schema, result_schema);
    }
    return result_of(json);
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    fail(errors::bad_file,
         "{} is not a campaign's result as cellbench writes it: {:.200}. Run that shard again.",
         path.string(), error.what());
  }
}

std::string report_problem(const std::filesystem::path& file, std::string_view verdict) {
  try {
    const Json report = Json::parse(read_file(file, SIZE_MAX / 2));
    if (report.at("verdict") != verdict) return "report.json has another verdict than the run";
    return report.at("scenarios").empty() ? "report.json lists no scenario" : "";
  } catch (const Json::exception& error) {
    return fmt::format("report.json does not parse: {}", error.what());
  }
}

}  // namespace cellbench::campaign
