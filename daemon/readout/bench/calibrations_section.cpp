#include "daemon/readout/bench/sections.hpp"

#include <array>
#include <set>

#include "daemon/readout/bench/tag_names.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::bench {
namespace {

constexpr std::array listed_words{"AC1", "AC2", "AC3", "AC4", "AC5", "AC6", "B1", "B2", "MB", "MC", "MD"};

Bytes parse_listed(const engine::Value& words) {
  Bytes registers;
  for (const char* name : listed_words) {
    const auto word = words[name].as<std::uint16_t>();
    registers.push_back(static_cast<std::uint8_t>(word >> 8));
    registers.push_back(static_cast<std::uint8_t>(word));
    if (word == 0 || word == UINT16_MAX) {
      words[name].fail("no working sensor holds 0000h or FFFFh. Copy the words that `init_sensor` reports.");
    }
  }
  return registers;
}

void check_calibrations(const BenchFile& file) {
  std::set<iso15693::Uid> seen;
  for (const engine::Value& entry : file["calibrations"].items()) {
    if (!seen.insert(uid_of(entry["uid"], file)).second)
      entry["uid"].fail("this tag is listed already. Keep one entry.");
    parse_listed(entry["calibration"]);
  }
}

}  // namespace

std::optional<Bytes> listed_calibration(const BenchFile& file, iso15693::Uid uid,
                                        const sensors::Sensor& type) {
  if (type.name != "bmp180") return std::nullopt;  // The list holds that sensor's words.
  for (const engine::Value& entry : file["calibrations"].items()) {
    if (uid_of(entry["uid"], file) == uid) return parse_listed(entry["calibration"]);
  }
  return std::nullopt;
}

Section calibrations_section() {
  auto words = mapped(listed_words, [](const char* name) {
    return schema::integer(name, "A calibration word.", INT16_MIN, UINT16_MAX).required();
  });
  return {.field = schema::list(
                       "calibrations", "The sensors of known tags, for `init_sensor: {calibration: cached}`.",
                       schema::object(
                           {}, {},
                           {tag_schema("uid", "The tag.").required(),
                            schema::object("calibration", "As `init_sensor` reports it.", std::move(words))
                                .required()}))
                       .with_default("[]"),
          .check = check_calibrations,
          .in_scenarios = true};
}

}  // namespace cellbench::bench
