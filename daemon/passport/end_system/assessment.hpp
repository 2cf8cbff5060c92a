#pragma once

#include "daemon/host/json.hpp"

namespace cellbench::gateway {

/// Somebody's judgement of a battery's health. The end system stores and shows it, and does not check it.
struct Assessment {
  std::int64_t time_ms = 0;  ///< Unix time.
  std::string source;        ///< Who or what judged.
  std::optional<double> health_percent;
  std::string verdict;  ///< Such as "second_life".
  std::vector<std::string> reasons;
  std::vector<double> capacities;  ///< In percent of the rated capacity, the oldest first.

  http::Json json() const;
  /// Fails with `bad_request`.
  static Assessment read(const http::Json& object);
};

}  // namespace cellbench::gateway
