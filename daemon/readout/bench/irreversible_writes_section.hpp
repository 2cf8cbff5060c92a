#pragma once

#include <optional>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"

namespace cellbench::bench {

/// Whether a scenario may change this tag for good. Without a UID, only the virtual bench allows it.
bool allows_irreversible_writes(const BenchFile& file, std::optional<iso15693::Uid> uid);

}  // namespace cellbench::bench
