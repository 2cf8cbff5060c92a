// Any file, as text, as a workbook or as a workbook's sheet, gives finite numbers or a `bad_file` error.
#include <array>
#include <cmath>
#include <cstdlib>
#include <string>
#include <utility>

#include "daemon/battery/data/series.hpp"
#include "daemon/battery/data/table.hpp"
#include "daemon/battery/detect/monitor.hpp"
#include "daemon/battery/model/cell_file.hpp"
#include "hil_adapters/base/error.hpp"

#include <zip.h>

namespace {

using namespace cellbench;

void read_series(const std::string& bytes) {
  static const battery::Cell cell = battery::load_cell("panasonic-18650pf");
  battery::SeriesReader reader(battery::bytes_of_text(bytes), "fuzz", {.discharge_sign = 1});
  battery::Monitor monitor(cell, {.has_temperature = reader.has_temperature()});
  battery::voltage_above_cell(cell, reader.usual_voltage());
  while (const auto reading = reader.next()) {
    if (!std::isfinite(monitor.update(*reading).estimate.soc)) std::abort();
  }
  battery::charge_against_cell(cell, reader.largest_flow());
}

void read_table(const std::string& bytes) {
  constexpr std::array<std::string_view, 1> required{"capacity_ah"};
  const battery::Table table(battery::bytes_of_text(bytes), "fuzz", required);
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (!std::isfinite(table.number(row, required.front()))) std::abort();
  }
}

/// A changed archive fails its checksum, so XML is packed here. It serves as the sheet, the strings and the
/// styles.
std::string workbook_of(std::string_view xml) {
  const std::array<std::pair<const char*, std::string_view>, 3> parts{{
      {"xl/workbook.xml", R"(<workbook><sheet name="a" id="1"/><sheet name="b" id="1"/></workbook>)"},
      {"xl/_rels/workbook.xml.rels", R"(<r><Relationship Id="1" Type="/worksheet" Target="x"/>
         <Relationship Type="/sharedStrings" Target="x"/><Relationship Type="/styles" Target="x"/></r>)"},
      {"xl/x", xml},
  }};
  zip_source_t* const memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* const archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, text] : parts) {
    const auto index =
        zip_file_add(archive, name, zip_source_buffer(archive, text.data(), text.size(), 0), 0);
    zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_STORE, 0);
  }
  if (zip_close(archive) != 0 || zip_source_open(memory) != 0) std::abort();
  constexpr std::size_t room_for_the_rest = 2048;
  std::string bytes(xml.size() + room_for_the_rest, '\0');
  bytes.resize(static_cast<std::size_t>(zip_source_read(memory, bytes.data(), bytes.size())));
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string bytes(data, data + size);
  if (bytes.starts_with('<')) bytes = workbook_of(bytes);
  for (const auto read : {read_series, read_table}) {
    try {
      read(bytes);
    } catch (const Error& error) {
      if (error.code() != errors::bad_file) std::abort();
    }
  }
  return 0;
}
