// A passport is what an end system knows of one battery.
#pragma once

#include <map>

#include "daemon/passport/end_system/assessment.hpp"
#include "daemon/passport/end_system/tables.hpp"
#include "reports/html/chart.hpp"

namespace cellbench::gateway {

/// The map has a count for every name in `tally`.
using Tallies = std::map<std::string, std::int64_t, std::less<>>;

struct Passport {
  /// Each list holds at most this many rows. The counts cover all records.
  static constexpr std::size_t rows_max = 200;

  struct Life {
    std::uint32_t life;
    std::int64_t began_ms;
    std::int64_t start, end;  ///< The serials from `start` to below `end` are known to be used.
    bool closed;              ///< Its last block closes a log.
  };
  struct Gap {
    std::uint32_t life;
    std::int64_t first, count;
  };
  struct SetAside {
    std::string reason;
    std::int64_t serial;  ///< The record claims this serial.
  };
  struct Metadata {
    std::int64_t serial, time_ms;
    std::string text;
  };
  struct Fault {
    std::string kind;
    std::int64_t samples, first_ms, last_ms;
  };

  std::uint16_t unit = 0;
  std::uint32_t authority = 0;
  Tallies tallies;
  std::int64_t missing = 0;
  Extent time_ms;
  std::vector<Life> lives;  ///< The oldest comes first.
  std::vector<Gap> gaps;
  std::vector<SetAside> set_aside;  ///< The newest comes first, here and in the next two.
  std::vector<Metadata> metadata;   ///< Each differs from the one before.
  std::vector<Assessment> assessments;
  std::vector<Fault> faults;
  /// The curves are in V and degC, over Unix time in ms.
  std::vector<reports::html::Series> cells, temperature;

  std::int64_t count(std::string_view name) const { return tallies.find(name)->second; }
  /// Returns "intact", "gaps" or "empty". A forgery never enters the chain, so it does not change this.
  std::string_view chain_state() const;
  /// Returns everything but the curves.
  http::Json json() const;
};

/// Returns a whole HTML document. With `linked`, it has links to the daemon's exports.
std::string passport_page(const Passport& passport, bool linked, std::string_view notice = {});
/// Returns the daemon's page that lists the passports.
std::string passports_page(const std::map<std::uint16_t, Tallies>& units, const Tallies& totals);

}  // namespace cellbench::gateway
