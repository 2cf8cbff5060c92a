// What a bench file's `gateway` section stands for.
#pragma once

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/passport/mqtt/ends.hpp"

namespace cellbench::steps {

std::optional<gateway::Broker> broker_of(const bench::BenchFile& file);
/// To its broker or by `push`. Null if it has neither.
std::unique_ptr<gateway::Uplink> remote_uplink(const bench::BenchFile& file,
                                               gateway::StageObserver observer = {});

}  // namespace cellbench::steps
