#include "reports/journal_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <limits>

#include "hil_adapters/base/log.hpp"
#include "reports/folder.hpp"

namespace cellbench::reports {
namespace {

constexpr Duration flush_interval = 100ms;
constexpr Duration sync_interval = 1s;
constexpr std::size_t buffered_bytes_max = std::size_t{256} << 10;

}  // namespace

JournalFile::JournalFile(std::filesystem::path path)
    : path_(std::move(path)),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, 0666)) {
  if (!file_) {
    if (errno != EEXIST) throw write_error(path_, errno);
    fail(errors::results_exist, "{} exists: another run has used this folder. Choose another with --out.",
         path_.string());
  }
  flock(file_.get(), LOCK_EX | LOCK_NB);  // A file system without locks only loses `journal_in_use`.
  sync_folder_of(path_);
  flusher_ = std::jthread(
      [this](const std::stop_token& stop) { repeat(stop, flush_interval, &JournalFile::flush); });
  syncer_ = std::jthread([this](const std::stop_token& stop) {
    repeat(stop, sync_interval, &JournalFile::sync_and_check_place);
  });
}

JournalFile::~JournalFile() {
  try {
    sync();
  } catch (const std::exception& error) {
    logging::write(logging::Level::warning, error.what());
  }
}

void JournalFile::repeat(const std::stop_token& stop, Duration interval, void (JournalFile::*action)()) {
  // Signals are for the thread that runs the bench: they must interrupt its waits.
  sigset_t signals;
  sigfillset(&signals);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  std::mutex idle;
  std::condition_variable_any wake;
  std::unique_lock lock(idle);
  while (!wake.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) (this->*action)();
}

void JournalFile::append(std::string_view text) {
  const std::lock_guard lock(mutex_);
  buffer_ += text;
  if (buffer_.size() >= buffered_bytes_max) flush_locked();
}

void JournalFile::flush() {
  const std::lock_guard lock(mutex_);
  flush_locked();
}

void JournalFile::flush_locked() {
  if (!failure_ && !buffer_.empty()) {
    unsynced_ = true;
    try {
      write_all(file_, buffer_, path_);
    } catch (const Error& error) {
      failure_ = error;
      failure_is_new_ = true;
    }
  }
  buffer_.clear();
}

void JournalFile::sync_written() {
  const std::lock_guard one_sync_at_a_time(sync_mutex_);
  std::unique_lock lock(mutex_);
  if (!std::exchange(unsynced_, false)) return;
  lock.unlock();
  if (fdatasync(file_.get()) == 0) return;
  const Error error = write_error(path_, errno);
  lock.lock();
  if (failure_) return;
  failure_ = error;
  failure_is_new_ = true;
}

void JournalFile::sync_and_check_place() {
  sync_written();
  if (!in_place() && !displaced_.exchange(true)) failure_is_new_ = true;
}

void JournalFile::sync() {
  flush();
  sync_and_check_place();
}

bool JournalFile::in_place() const { return !displaced_ && is_file_at(file_, path_); }

void JournalFile::copy_to(const std::filesystem::path& path) const {
  AtomicFile copy(path);
  copy_bytes(file_, 0, std::numeric_limits<std::uint64_t>::max(), copy, path);
  copy.commit();
}

std::optional<Error> JournalFile::take_failure() {
  if (!failure_is_new_) return std::nullopt;
  const std::lock_guard lock(mutex_);
  failure_is_new_ = false;
  return failure_ ? *failure_ : displaced_error(path_);
}

bool is_file_at(const Descriptor& file, const std::filesystem::path& path) {
  struct stat held{};
  struct stat named{};
  if (fstat(file.get(), &held) != 0) return true;
  if (stat(path.c_str(), &named) != 0) return errno != ENOENT && errno != ENOTDIR;
  return held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

Error displaced_error(const std::filesystem::path& path) {
  return {errors::write_failed,
          fmt::format("{} was removed, moved or replaced while cellbench was using it.", path.string())};
}

void copy_bytes(const Descriptor& file, std::uint64_t begin, std::uint64_t end, AtomicFile& to,
                const std::filesystem::path& path) {
  std::string chunk;
  while (begin < end) {
    chunk.resize(std::min<std::uint64_t>(end - begin, buffered_bytes_max));
    const ssize_t count = pread(file.get(), chunk.data(), chunk.size(), static_cast<off_t>(begin));
    if (count == 0) return;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw write_error(path, errno);
    chunk.resize(static_cast<std::size_t>(count));
    to.write(chunk);
    begin += chunk.size();
  }
}

bool journal_in_use(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  return file && flock(file.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

}  // namespace cellbench::reports
