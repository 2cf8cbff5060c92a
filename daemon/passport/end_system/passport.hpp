// What an end system knows of one battery.
#pragma once

#include <map>

#include "daemon/passport/end_system/assessment.hpp"
#include "daemon/passport/end_system/tables.hpp"
#include "reports/html/chart.hpp"

namespace cellbench::gateway {

/// By the names in `tally`, each of which is there.
using Tallies = std::map<std::string, std::int64_t, std::less<>>;

struct Passport {
  /// Lists hold at most this many. Counts are of all.
  static constexpr std::size_t rows_max = 200;

  struct Life {
    std::uint32_t life;
    std::int64_t began_ms;
    std::int64_t start, end;  ///< Of the serials known to be used.
    bool closed;              ///< Its last block closes a log.
  };
  struct Gap {
    std::uint32_t life;
    std::int64_t first, count;
  };
  struct SetAside {
    std::string reason;
    std::int64_t serial;  ///< As it claims.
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
  std::vector<Life> lives;  ///< The oldest first.
  std::vector<Gap> gaps;
  std::vector<SetAside> set_aside;  ///< The newest first, as are the next two.
  std::vector<Metadata> metadata;   ///< Each differs from the one before.
  std::vector<Assessment> assessments;
  std::vector<Fault> faults;
  /// In V and degC, over Unix time in ms.
  std::vector<reports::html::Series> cells, temperature;

  std::int64_t count(std::string_view name) const { return tallies.find(name)->second; }
  /// "intact", "gaps" or "empty". A forgery never enters the chain, so it does not change this.
  std::string_view chain_state() const;
  /// All but the curves.
  http::Json json() const;
};

/// A whole HTML document. With `linked`, it has links to the daemon's exports.
std::string passport_page(const Passport& passport, bool linked, std::string_view notice = {});
/// The daemon's list of passports.
std::string passports_page(const std::map<std::uint16_t, Tallies>& units, const Tallies& totals);

}  // namespace cellbench::gateway
