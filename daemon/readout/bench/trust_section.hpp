#pragma once

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/readout/trust/policy.hpp"

namespace cellbench::bench {

trust::Policy trust_policy(const BenchFile& file);

}  // namespace cellbench::bench
