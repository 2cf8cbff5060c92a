#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "daemon/engine/bench/bench_file.hpp"

namespace cellbench::bench {

struct BrokerAddress {
  std::string host;  ///< Without brackets.
  std::uint16_t port = 0;
  bool tls = false;
};

/// Empty if the bench has no broker.
std::optional<BrokerAddress> broker_address(const BenchFile& file);

}  // namespace cellbench::bench
