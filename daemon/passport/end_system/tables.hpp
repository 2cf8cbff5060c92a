// The end system stores blocks sealed, and beside them the summaries from which a passport is drawn.
#pragma once

#include <algorithm>
#include <limits>

#include "daemon/controller/logs/blocks.hpp"
#include "daemon/host/database.hpp"

namespace cellbench::gateway {

inline constexpr std::string_view end_system_tables = R"(
CREATE TABLE chains (id INTEGER PRIMARY KEY, unit INTEGER NOT NULL, life INTEGER NOT NULL, began_ms INTEGER NOT NULL,
  start INTEGER NOT NULL, known_end INTEGER NOT NULL, closed_end INTEGER NOT NULL DEFAULT 0, UNIQUE (unit, life));
CREATE TABLE envelopes (id INTEGER PRIMARY KEY, chain INTEGER NOT NULL, unit INTEGER NOT NULL,
  key_number INTEGER NOT NULL, record BLOB NOT NULL UNIQUE);
CREATE INDEX envelopes_by_key ON envelopes (unit, key_number);
CREATE TABLE blocks (id INTEGER PRIMARY KEY, chain INTEGER NOT NULL, serial INTEGER NOT NULL,
  record BLOB NOT NULL);
CREATE INDEX blocks_in_order ON blocks (chain, serial);
CREATE TABLE stretches (chain INTEGER, number INTEGER, seen INTEGER, samples INTEGER, first_ms INTEGER,
  last_ms INTEGER, cell_low INTEGER, cell_high INTEGER, temperature_low INTEGER, temperature_high INTEGER,
  PRIMARY KEY (chain, number)) WITHOUT ROWID;
CREATE TABLE metadata (chain INTEGER, serial INTEGER, time_ms INTEGER, text BLOB, PRIMARY KEY (chain, serial));
CREATE TABLE faults (unit INTEGER, kind TEXT, samples INTEGER, first_ms INTEGER, last_ms INTEGER,
  PRIMARY KEY (unit, kind));
CREATE TABLE set_aside (id INTEGER PRIMARY KEY, receipt BLOB NOT NULL UNIQUE, reason TEXT NOT NULL, unit INTEGER,
  key_number INTEGER, serial INTEGER, record BLOB NOT NULL);
CREATE INDEX set_aside_by_key ON set_aside (unit, key_number);
CREATE INDEX set_aside_by_reason ON set_aside (reason);
CREATE TABLE tallies (unit INTEGER, name TEXT, count INTEGER, PRIMARY KEY (unit, name));
CREATE TABLE assessments (id INTEGER PRIMARY KEY, unit INTEGER NOT NULL, time_ms INTEGER NOT NULL, json TEXT NOT NULL);
CREATE INDEX assessments_by_unit ON assessments (unit, time_ms);
)";

/// These are counted for each unit. The last four are also the reasons for setting a record aside.
namespace tally {
inline constexpr std::string_view blocks = "blocks", samples = "samples", duplicates = "duplicates",
                                  late = "late", forged = "forged", unknown_key = "unknown_key",
                                  malformed = "malformed", conflicting = "conflicting";
inline constexpr std::array all{blocks, samples,     duplicates, late,
                                forged, unknown_key, malformed,  conflicting};
}  // namespace tally

struct Extent {
  std::int64_t low = std::numeric_limits<std::int64_t>::max();
  std::int64_t high = std::numeric_limits<std::int64_t>::min();

  bool empty() const { return low > high; }
  void include(std::int64_t value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// A summary covers 64 serials of one chain, whatever their order of arrival. It is a row of `stretches`.
struct Summary {
  static constexpr std::uint64_t length = 64;
  static constexpr std::string_view columns =
      "seen, samples, first_ms, last_ms, cell_low, cell_high, temperature_low, temperature_high";

  std::uint64_t seen = 0;  ///< Each stored serial has its bit set.
  std::int64_t samples = 0;
  Extent time_ms, cells, centidegrees;

  void include(const mcu::Block& block) {
    for (const firmware::Sample& sample : block.samples) {
      ++samples;
      time_ms.include(static_cast<std::int64_t>(block.time_ms));
      for (const std::uint16_t cell : sample.cells) cells.include(cell);
      if (sample.temperature_state == firmware::TemperatureState::valid)
        centidegrees.include(sample.centidegrees);
    }
  }
  static std::uint64_t bit_of(std::uint32_t serial) { return std::uint64_t{1} << serial % length; }
  static Summary of(const store::Row& row) {
    return {static_cast<std::uint64_t>(row[0].integer()),
            row[1].integer(),
            {row[2].integer(), row[3].integer()},
            {row[4].integer(), row[5].integer()},
            {row[6].integer(), row[7].integer()}};
  }
};

}  // namespace cellbench::gateway
