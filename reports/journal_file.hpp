#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <thread>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::reports {

/// A new append-only file, locked while it is open. Threads of its own flush and sync it, so a run never
/// waits for the disk, and a step that blocks holds nothing back. After a failure it writes no more:
/// what is on disk is always a prefix of what was appended.
class JournalFile {
 public:
  explicit JournalFile(std::filesystem::path path);
  ~JournalFile();

  void append(std::string_view text);
  /// Returns when all so far is on disk, or has failed.
  void sync();
  /// The failure, the first time it is asked for. That the file has lost its name is one too, although
  /// writing then goes on.
  std::optional<Error> take_failure();
  /// Whether the path still leads to this file.
  bool in_place() const;
  /// Writes all that is on disk to a new file, also if this one has lost its name.
  void copy_to(const std::filesystem::path& path) const;

 private:
  void repeat(const std::stop_token& stop, Duration interval, void (JournalFile::*action)());
  void flush();
  void flush_locked();
  void sync_written();
  void sync_and_check_place();

  std::filesystem::path path_;
  Descriptor file_;
  std::mutex mutex_;
  std::mutex sync_mutex_;
  std::string buffer_;
  bool unsynced_ = false;
  std::optional<Error> failure_;
  std::atomic<bool> failure_is_new_{false};
  std::atomic<bool> displaced_{false};
  // Two threads, because a sync can take longer than a flush may wait.
  std::jthread flusher_;
  std::jthread syncer_;
};

/// Whether `path` leads to `file`. Where the file system gives no answer, it is taken to.
bool is_file_at(const Descriptor& file, const std::filesystem::path& path);
/// Words the `write_failed` for a journal that is no longer at `path`.
Error displaced_error(const std::filesystem::path& path);
/// Copies the bytes of `file` from `begin` up to `end`, or up to its own end. `path` is for messages.
void copy_bytes(const Descriptor& file, std::uint64_t begin, std::uint64_t end, AtomicFile& to,
                const std::filesystem::path& path);

/// Whether a running process is writing the journal at `path`.
bool journal_in_use(const std::filesystem::path& path);

}  // namespace cellbench::reports
