#pragma once

#include "daemon/host/json.hpp"

namespace cellbench::gateway {

/// An assessment judges a battery's health. The end system stores and shows it, and does not check it.
struct Assessment {
  std::int64_t time_ms = 0;  ///< This is Unix time.
  std::string source;        ///< This names who or what judged.
  std::optional<double> health_percent;
  std::string verdict;  ///< One example is "second_life".
  std::vector<std::string> reasons;
  std::vector<double> capacities;  ///< They are in percent of the rated capacity, the oldest first.

  http::Json json() const;
  /// Fails with `bad_request`.
  static Assessment read(const http::Json& object);
};

}  // namespace cellbench::gateway
