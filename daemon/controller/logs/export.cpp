#include "daemon/controller/logs/log_file.hpp"

#include <fmt/format.h>

#include "daemon/controller/controller.hpp"
#include "reports/text.hpp"

namespace cellbench::mcu {
namespace {

constexpr int export_version = 1;

std::vector<std::string> alarms_of(const firmware::Sample& sample) {
  std::vector<std::string> alarms;
  for (std::size_t cell = 0; cell < firmware::cell_count; ++cell) {
    if ((sample.overvoltage >> cell & 1) != 0) alarms.push_back(fmt::format("overvoltage_{}", cell + 1));
    if ((sample.undervoltage >> cell & 1) != 0) alarms.push_back(fmt::format("undervoltage_{}", cell + 1));
  }
  if (sample.imbalanced) alarms.emplace_back("imbalance");
  if (sample.too_hot) alarms.emplace_back("too_hot");
  if (sample.too_cold) alarms.emplace_back("too_cold");
  return alarms;
}

double stack_volts(const firmware::Sample& sample) { return sample.stack / 500.0; }

std::string metadata_text(const Block& block) {
  return reports::printable(std::string(block.metadata.begin(), block.metadata.end()),
                            reports::Newlines::keep);
}

}  // namespace

std::string csv_heading() {
  std::string heading = "unit,life,serial,time_ms,subsystem,module,";
  for (std::size_t cell = 1; cell <= firmware::cell_count; ++cell) heading += fmt::format("cell{}_v,", cell);
  return heading + "stack_v,current_a,temperature_c,temperature_state,alarms,metadata\n";
}

void append_csv(std::string& out, const Block& block) {
  const auto end = std::back_inserter(out);
  for (const firmware::Sample& sample : block.samples) {
    fmt::format_to(end, "{},{},{},{},{},{},", block.unit, block.life, block.serial, block.time_ms,
                   block.subsystem, sample.module);
    for (const std::uint16_t cell : sample.cells) {
      reports::append_number(out, cell / firmware::cell_units_per_volt);
      out += ',';
    }
    fmt::format_to(end, "{},{},{},{},{},", stack_volts(sample), sample.current_ma / 1000.0,
                   sample.centidegrees / 100.0, to_string(sample.temperature_state),
                   fmt::join(alarms_of(sample), " "));
    if (&sample == block.samples.data() && !block.metadata.empty())
      out += reports::csv_text(metadata_text(block));
    out += '\n';
  }
}

reports::JsonWriter& write_json(reports::JsonWriter& json, const Block& block) {
  json.begin_object().add("schema", export_version).add("unit", block.unit).add("life", block.life);
  json.add("serial", block.serial).add("time_ms", block.time_ms).add("subsystem", block.subsystem);
  json.add("closes_log", block.closes_log).add("metadata", metadata_text(block)).begin_array("samples");
  for (const firmware::Sample& sample : block.samples) {
    json.begin_object().add("module", sample.module).begin_array("cells_v");
    for (const std::uint16_t cell : sample.cells) json.value(cell / firmware::cell_units_per_volt);
    json.end().add("stack_v", stack_volts(sample)).add("temperature_c", sample.centidegrees / 100.0);
    json.add("temperature_state", to_string(sample.temperature_state));
    json.add("temperature_age_ms", sample.temperature_age_ms).add("current_a", sample.current_ma / 1000.0);
    json.add("alarms", alarms_of(sample)).end();
  }
  return json.end().end();
}

void append_json(std::string& out, const Block& block) {
  reports::JsonWriter json;
  out.append(write_json(json, block).take()).append("\n");
}

}  // namespace cellbench::mcu
