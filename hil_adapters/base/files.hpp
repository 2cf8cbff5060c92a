#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "hil_adapters/base/error.hpp"

namespace cellbench {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();

  int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

/// A whole file. Fails with `bad_file` if it cannot be read or is longer than `size_limit` bytes.
std::string read_file(const std::filesystem::path& path, std::size_t size_limit);

/// Words the `write_failed` for this value of errno.
Error write_error(const std::filesystem::path& path, int number);
/// Makes a new file's name last through a power cut, where the file system can.
void sync_folder_of(const std::filesystem::path& path);

/// Writes all of `data`, or fails with `write_failed`, naming `path`.
void write_all(const Descriptor& file, std::string_view data, const std::filesystem::path& path);

/// A buffered file that appears under its name only once it is whole and on disk.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path, unsigned mode = 0666);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  /// Without `commit`, leaves nothing behind.
  ~AtomicFile();

  void write(std::string_view data);
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path partial_;
  Descriptor file_;
  std::string buffer_;
};

void write_file(const std::filesystem::path& path, std::string_view data, unsigned mode = 0666);

}  // namespace cellbench
