#pragma once

#include <string_view>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode lock_failed{"lock_failed", Blame::bench};
}

namespace cellbench::bench {

/// Sole use of something on this host. The kernel lets go of it when the process ends, however it ends.
/// Lock files live in $CELLBENCH_LOCK_DIR, or else /run/lock, or else /tmp.
class Lock {
 public:
  /// Fails with `adapter_busy`, naming the holder, if another process has it.
  explicit Lock(std::string_view name);

 private:
  Descriptor file_;
};

}  // namespace cellbench::bench
