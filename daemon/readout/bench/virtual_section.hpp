#pragma once

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

sim::BenchSetup virtual_setup(const BenchFile& file, std::uint64_t seed);

}  // namespace cellbench::bench
