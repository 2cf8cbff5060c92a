#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "hil_adapters/base/files.hpp"

namespace cellbench::traces {

/// Each file says near its start where it comes from and whether it holds secrets, in this many characters.
inline constexpr std::size_t banner_size = 120;

template <typename Integer>
void put_little(std::string& out, Integer value) {
  for (std::size_t i = 0; i < sizeof value; ++i)
    out += static_cast<char>(static_cast<std::uint64_t>(value) >> (8 * i));
}

/// A file that grows during a run. Only its owner can read it until `finish` says that others may.
///
/// A failed write is kept for `finish`, so that a full disk does not end a step half way.
class StreamFile {
 public:
  /// Fails with `write_failed`, also if the file exists.
  explicit StreamFile(std::filesystem::path path);

  /// What one call gives is never split between two writes to the disk.
  void write(std::string_view data);
  void overwrite(std::size_t offset, std::string_view data);
  void flush();
  /// Fails with `write_failed` if anything was lost.
  void finish(bool secret);

  std::size_t size() const { return flushed_ + buffer_.size(); }

 private:
  void note_failure();

  std::filesystem::path path_;
  Descriptor file_;
  std::string buffer_;
  std::size_t flushed_ = 0;
  int error_ = 0;
};

/// One of the formats that a run is written in.
class Output {
 public:
  explicit Output(std::filesystem::path path) : file_(std::move(path)) {}
  virtual ~Output() = default;

  /// `banner` is `banner_size` characters of plain ASCII.
  virtual void set_banner(std::string_view banner) { file_.overwrite(banner_at_, banner); }
  void flush() { file_.flush(); }
  /// Writes what the format has at its end.
  virtual void conclude() {}
  void finish(bool secret) { file_.finish(secret); }

 protected:
  StreamFile& file() { return file_; }
  void start(std::string_view before_banner, std::string_view after_banner, std::size_t room = banner_size);

 private:
  StreamFile file_;
  std::size_t banner_at_ = 0;
};

}  // namespace cellbench::traces
