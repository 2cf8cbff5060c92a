#include "hil_adapters/base/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

namespace cellbench {
namespace {

constexpr std::size_t chunk_size = 65536;

}  // namespace

Error write_error(const std::filesystem::path& path, int number) {
  return {errors::write_failed,
          fmt::format("cannot write {}: {}. Check {}.", path.string(), std::strerror(number),
                      number == EFBIG ? "the limit on a file's size, as with `ulimit -f`"
                                      : "the folder, its permissions and the free space")};
}

void sync_folder_of(const std::filesystem::path& path) {
  const Descriptor folder(open((path.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder) fsync(folder.get());
}

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

std::string read_file(const std::filesystem::path& path, std::size_t size_limit) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string content;
  std::array<char, chunk_size> chunk;
  for (;;) {
    const ssize_t count = file ? read(file.get(), chunk.data(), chunk.size()) : -1;
    if (count == 0) return content;
    if (count < 0) {
      const char* reason = std::strerror(errno);
      fail(errors::bad_file, "{}: cannot read it: {}. Check the path.", path.string(), reason);
    }
    content.append(chunk.data(), static_cast<std::size_t>(count));
    if (content.size() > size_limit) {
      fail(errors::bad_file, "{}: larger than the limit of {} bytes. Is it the right file?", path.string(),
           size_limit);
    }
  }
}

void write_all(const Descriptor& file, std::string_view data, const std::filesystem::path& path) {
  while (!data.empty()) {
    const ssize_t count = write(file.get(), data.data(), data.size());
    if (count < 0 && errno != EINTR) throw write_error(path, errno);
    if (count > 0) data.remove_prefix(static_cast<std::size_t>(count));
  }
}

/// Tells whether the path leads to a device or a pipe, or is a link to where this process's output goes.
static bool is_stream(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  std::error_code absent;
  const fs::file_status target = fs::status(path, absent);
  if (fs::is_block_file(target) || fs::is_socket(target)) throw write_error(path, EINVAL);
  if (fs::is_character_file(target) || fs::is_fifo(target)) return true;
  return fs::is_symlink(path, absent) &&
         (fs::equivalent(path, "/proc/self/fd/1", absent) || fs::equivalent(path, "/proc/self/fd/2", absent));
}

AtomicFile::AtomicFile(std::filesystem::path path, unsigned mode) : path_(std::move(path)) {
  // A new file in the place of /dev/null or /dev/stdout would break it for everybody.
  if (is_stream(path_)) {
    file_ = Descriptor(open(path_.c_str(), O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC));
    if (!file_) throw write_error(path_, errno);
    return;
  }
  partial_ = path_.string() + ".partial";
  unlink(partial_.c_str());  // A leftover would keep its old mode.
  file_ = Descriptor(open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (!file_) throw write_error(path_, errno);
}

AtomicFile::~AtomicFile() {
  if (file_ && !partial_.empty()) unlink(partial_.c_str());
}

void AtomicFile::write(std::string_view data) {
  buffer_ += data;
  if (buffer_.size() < chunk_size) return;
  write_all(file_, buffer_, path_);
  buffer_.clear();
}

void AtomicFile::commit() {
  write_all(file_, buffer_, path_);
  if (!partial_.empty() && (fdatasync(file_.get()) != 0 || rename(partial_.c_str(), path_.c_str()) != 0))
    throw write_error(path_, errno);
  file_ = Descriptor();
}

void write_file(const std::filesystem::path& path, std::string_view data, unsigned mode) {
  AtomicFile file(path, mode);
  file.write(data);
  file.commit();
}

}  // namespace cellbench
