#pragma once

#include <mutex>

#include "daemon/host/database.hpp"
#include "daemon/passport/receipt.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode spool_full{"spool_full", Blame::bench};
inline constexpr ErrorCode spool_in_use{"spool_in_use", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::gateway {

/// A spool keeps unconfirmed records on disk, in the order in which they came. Any thread may use it.
class Spool {
 public:
  struct Entry {
    std::int64_t id;
    Bytes record;
  };

  Spool(const std::filesystem::path& path, std::size_t limit);

  /// Puts all records on disk, or none. It fails with `spool_full` or the store's error.
  void add(Records records);
  std::vector<Entry> after(std::int64_t id, std::size_t count);
  void remove(const std::vector<std::int64_t>& ids);

  std::size_t size() const;
  std::size_t limit() const { return limit_; }

 private:
  Descriptor lock_;
  mutable std::mutex mutex_;
  store::Database database_;
  std::size_t limit_;
  std::size_t size_ = 0;
};

}  // namespace cellbench::gateway
