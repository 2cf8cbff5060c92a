// These functions declare a bench file's `gateway` section, and make what it describes.
#pragma once

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/passport/mqtt/ends.hpp"

namespace cellbench::gateway {

bench::Section gateway_section();
std::optional<Broker> broker_of(const bench::BenchFile& file);
/// Returns an uplink to the section's `broker` or `push` address, or null if it has neither.
std::unique_ptr<Uplink> remote_uplink(const bench::BenchFile& file, StageObserver observer = {});

}  // namespace cellbench::gateway
