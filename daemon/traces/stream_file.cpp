#include "daemon/traces/stream_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <utility>

namespace cellbench::traces {
namespace {

constexpr std::size_t flush_size = 65536;
constexpr mode_t owner_only = 0600;

/// What a new file would get. `umask` can be read only by changing it, for every thread.
mode_t ordinary_mode() {
  constexpr std::string_view key = "Umask:";
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key))
      return 0666 & ~static_cast<mode_t>(std::stoul(line.substr(key.size()), nullptr, 8));
  }
  return owner_only;
}

}  // namespace

StreamFile::StreamFile(std::filesystem::path path)
    : path_(std::move(path)),
      file_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, owner_only)) {
  if (!file_) throw write_error(path_, errno);
}

void StreamFile::write(std::string_view data) {
  buffer_ += data;
  if (buffer_.size() >= flush_size) flush();
}

void StreamFile::overwrite(std::size_t offset, std::string_view data) {
  flush();
  if (pwrite(file_.get(), data.data(), data.size(), static_cast<off_t>(offset)) < 0) note_failure();
}

void StreamFile::flush() {
  for (std::string_view rest = buffer_; error_ == 0 && !rest.empty();) {
    const ssize_t count = ::write(file_.get(), rest.data(), rest.size());
    if (count < 0 && errno != EINTR) note_failure();
    if (count > 0) rest.remove_prefix(static_cast<std::size_t>(count));
  }
  flushed_ += buffer_.size();
  buffer_.clear();
}

void StreamFile::finish(bool secret) {
  flush();
  // A file system that has no modes refuses this, and loses nothing by it.
  if (!secret) fchmod(file_.get(), ordinary_mode());
  if (error_ != 0) throw write_error(path_, error_);
}

void StreamFile::note_failure() {
  if (error_ == 0) error_ = errno;
}

void Output::start(std::string_view before_banner, std::string_view after_banner, std::size_t room) {
  file_.write(before_banner);
  banner_at_ = file_.size();
  file_.write(std::string(room, ' '));
  file_.write(after_banner);
}

}  // namespace cellbench::traces
