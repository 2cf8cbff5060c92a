#include "daemon/battery/model/cell_file.hpp"

#include <fmt/format.h>

#include <array>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::embedded {
std::string_view panasonic_18650pf();
std::string_view hopping_50ah();
}  // namespace cellbench::embedded

namespace cellbench::battery {
namespace {

using engine::Value;

constexpr std::array<std::pair<std::string_view, std::string_view (*)()>, 2> bundled_cells{
    {{"panasonic-18650pf", embedded::panasonic_18650pf}, {"hopping-50ah", embedded::hopping_50ah}}};

Range read_range(const Value& given) {
  const Range range{given["min"].number(), given["max"].number()};
  if (range.min > range.max) given["min"].fail("`min` is above `max`. Swap them.");
  return range;
}

void require_rising(const Value& rows, std::string_view key) {
  for (std::size_t i = 1; i < rows.items().size(); ++i) {
    const Value& value = rows.items()[i][key];
    if (value.number() <= rows.items()[i - 1][key].number()) {
      value.fail(fmt::format("`{}` must rise from row to row. Sort the rows, lowest first.", key));
    }
  }
}

SocTable read_soc_table(const Value& given) {
  SocTable table{.tau1 = given["tau1"].number(),
                 .tau2 = given["tau2"].number(),
                 .reference_temperature = given["reference_temperature"].number(),
                 .temperature_coefficient = given["temperature_coefficient"].number()};
  require_rising(given["rows"], "soc");
  require_rising(given["rows"], "ocv");
  for (const Value& row : given["rows"].items()) {
    table.rows.push_back({row["soc"].number(), row["ocv"].number(), row["r0"].number(), row["r1"].number(),
                          row["r2"].number()});
  }
  return table;
}

TemperatureTable read_temperature_table(const Value& rows) {
  TemperatureTable table;
  require_rising(rows, "temperature");
  for (const Value& row : rows.items()) {
    table.rows.push_back({row["temperature"].number(), mapped(row["ocv"].items(), &Value::number),
                          row["r0"].number(), row["r1"].number(), row["c1"].number(), row["r2"].number(),
                          row["c2"].number()});
  }
  return table;
}

Tuning read_tuning(const Value& given) {
  const auto key = [&](std::string_view name) { return given[name].number(); };
  return {key("rc_noise"),    key("soc_noise"), key("rc_start"),       key("soc_start"), key("voltage_noise"),
          key("model_error"), key("low_soc"),   key("low_soc_factor"), key("soc_max")};
}

AlarmLimits read_alarm_limits(const Value& given) {
  return {given["cusum"].number(), given["charge_balance"].number(), given["thermal"].number()};
}

SafeArea read_safe_area(const Value& given) {
  return {read_range(given["voltage"]),
          given["voltage_tolerance"].number(),
          given["discharge_current"].number(),
          given["charge_current"].number(),
          read_range(given["discharge_temperature"]),
          read_range(given["charge_temperature"])};
}

std::string yaml_quoted(std::string_view text) {
  std::string result = "'";
  for (const char letter : text) {
    if (letter == '\'') result += letter;
    result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return result + "'";
}

std::string range_to_yaml(const Range& range, std::string_view unit) {
  return fmt::format("{{min: {0:.4g} {2}, max: {1:.4g} {2}}}", range.min, range.max, unit);
}

std::string limits_to_yaml(const AlarmLimits& limits) {
  return fmt::format("{{cusum: {:.3g}, charge_balance: {:.3g} %, thermal: {:.3g} K}}", limits.cusum,
                     limits.charge_balance * 100, limits.thermal);
}

}  // namespace

Cell read_cell(const engine::Node& document) {
  const Value file = engine::check(document, cell_declaration());
  if (file.has("soc_table") == file.has("temperature_table")) {
    file.fail("a cell needs either `soc_table` or `temperature_table`, and not both.");
  }
  const Value& detectors = file["detectors"];
  Cell cell{.name = file["name"].text(),
            .source = file["source"].text(),
            .capacity_ah = file["capacity"].in("Ah"),
            .rated_capacity_ah = file[file.has("rated_capacity") ? "rated_capacity" : "capacity"].in("Ah"),
            .thermal = {file["thermal"]["kelvin_per_watt"].number(), file["thermal"]["tau"].number()},
            .fitted_ambient = read_range(file["fitted_ambient"]),
            .tuning = read_tuning(file["estimator"]),
            .detection = {detectors["settling_time"].number(), detectors["soc_min"].number(),
                          detectors["cold_below"].number(), read_alarm_limits(detectors["warm"]),
                          read_alarm_limits(detectors["cold"]), detectors["longest_charge"].number()},
            .safe_area = read_safe_area(file["safe_area"])};
  if (file.has("soc_table")) {
    cell.table = read_soc_table(file["soc_table"]);
  } else {
    cell.table = read_temperature_table(file["temperature_table"]);
  }
  return cell;
}

std::vector<std::string_view> cell_names() {
  return mapped(bundled_cells, [](const auto& cell) { return cell.first; });
}

Cell load_cell(const std::string& name_or_path) {
  for (const auto& [name, text] : bundled_cells) {
    if (name == name_or_path) return read_cell(engine::parse_document(text(), name_or_path));
  }
  if (std::error_code ignored; !std::filesystem::exists(name_or_path, ignored)) {
    fail(errors::bad_usage, "there is no cell '{}'. Give a cell file, or one of: {}.", name_or_path,
         fmt::join(cell_names(), ", "));
  }
  return read_cell(engine::load_document(name_or_path));
}

std::string cell_to_yaml(const Cell& cell) {
  constexpr double milli = 1000;
  const auto& table = std::get<SocTable>(cell.table);
  const SafeArea& safe = cell.safe_area;
  std::string text = fmt::format(
      "version: 1\nname: {}\nsource: {}\ncapacity: {:.5g} Ah\nrated_capacity: {:.5g} Ah\nsoc_table:\n"
      "  tau1: {:.4g} s\n  tau2: {:.4g} s\n  reference_temperature: {:g} degC\n"
      "  temperature_coefficient: {:.4f}\n  rows:\n",
      yaml_quoted(cell.name), yaml_quoted(cell.source), cell.capacity_ah, cell.rated_capacity_ah, table.tau1,
      table.tau2, table.reference_temperature, table.temperature_coefficient);
  for (const SocTable::Row& row : table.rows) {
    text += fmt::format(
        "    - {{soc: {:.2f}, ocv: {:.4f} V, r0: {:.4g} mohm, r1: {:.4g} mohm, r2: {:.4g} mohm}}\n", row.soc,
        row.ocv, row.r0 * milli, row.r1 * milli, row.r2 * milli);
  }
  return text + fmt::format(
                    "thermal: {{kelvin_per_watt: {:.4g}, tau: {:.4g} s}}\nfitted_ambient: {}\n"
                    "detectors:\n  warm: {}\n  cold: {}\n"
                    "# What the tests reached, with a margin. Replace these with the data sheet's limits.\n"
                    "safe_area:\n  voltage: {}\n  discharge_current: {:.3g} A\n  charge_current: {:.3g} A\n"
                    "  discharge_temperature: {}\n  charge_temperature: {}\n",
                    cell.thermal.resistance, cell.thermal.tau, range_to_yaml(cell.fitted_ambient, "degC"),
                    limits_to_yaml(cell.detection.warm), limits_to_yaml(cell.detection.cold),
                    range_to_yaml(safe.voltage, "V"), safe.discharge_current, safe.charge_current,
                    range_to_yaml(safe.discharge_temperature, "degC"),
                    range_to_yaml(safe.charge_temperature, "degC"));
}

}  // namespace cellbench::battery
