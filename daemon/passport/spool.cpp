#include "daemon/passport/spool.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cstring>

#include "hil_adapters/base/ranges.hpp"

namespace cellbench::gateway {
namespace {

Descriptor lock_spool(const std::filesystem::path& path) {
  Descriptor lock(open((path.string() + ".lock").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600));
  if (!lock) {
    const char* reason = std::strerror(errno);
    fail(errors::store_failed, "cannot open the spool {}: {}. Check its folder.", path.string(), reason);
  }
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0)
    fail(errors::spool_in_use, "another gateway is using {}. Give each a spool of its own.", path.string());
  return lock;
}

}  // namespace

Spool::Spool(const std::filesystem::path& path, std::size_t limit)
    : lock_(lock_spool(path)), database_(path), limit_(limit) {
  database_.migrate("spool",
                    {"CREATE TABLE spool (id INTEGER PRIMARY KEY AUTOINCREMENT, record BLOB NOT NULL)"});
  size_ = static_cast<std::size_t>(database_.query("SELECT count(*) FROM spool")[0][0].integer());
}

void Spool::add(Records records) {
  const std::scoped_lock lock(mutex_);
  if (size_ + records.size() > limit_) {
    fail(errors::spool_full,
         "the spool is full: it holds {} of {} records, and did not take {} more. "
         "Send them again once the end system has caught up, or raise `spool_limit`.",
         size_, limit_, records.size());
  }
  database_.transaction([&] {
    for (const Bytes& record : records) database_.insert("INSERT INTO spool (record) VALUES (?)", {record});
  });
  size_ += records.size();
}

std::vector<Spool::Entry> Spool::after(std::int64_t id, std::size_t count) {
  const std::scoped_lock lock(mutex_);
  return mapped(database_.query("SELECT id, record FROM spool WHERE id > ? ORDER BY id LIMIT ?", {id, count}),
                [](const store::Row& row) { return Entry{row[0].integer(), row[1].blob()}; });
}

void Spool::remove(const std::vector<std::int64_t>& ids) {
  const std::scoped_lock lock(mutex_);
  std::int64_t removed = 0;
  database_.transaction([&] {
    for (const std::int64_t id : ids) removed += database_.change("DELETE FROM spool WHERE id = ?", {id});
  });
  size_ -= static_cast<std::size_t>(removed);
}

std::size_t Spool::size() const {
  const std::scoped_lock lock(mutex_);
  return size_;
}

}  // namespace cellbench::gateway
