#pragma once

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

/// Reads the top-level `virtual`.
sim::BenchSetup virtual_setup(const BenchFile& file, std::uint64_t seed);
/// Gives the keys of a reader's field: its own `virtual`, and for the first reader the top-level one over
/// that.
engine::Value virtual_keys(const BenchFile& file, const DeviceEntry& reader);
/// Reads those. Each reader's field has its own seed, and its own made-up UIDs.
sim::BenchSetup virtual_setup(const BenchFile& file, const DeviceEntry& reader, std::uint64_t seed);
Section virtual_section();

}  // namespace cellbench::bench
