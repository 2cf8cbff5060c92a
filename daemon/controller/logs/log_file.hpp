// A secure log's file holds records in the order in which they came. docs/secure-logs.md gives the bytes.
#pragma once

#include <filesystem>
#include <string>

#include "daemon/controller/logs/blocks.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::mcu {

class LogWriter {
 public:
  /// Fails with `write_failed`, also if the file exists.
  explicit LogWriter(std::filesystem::path path);
  /// Writes without a buffer, so that a killed process loses nothing.
  void append(const Record& record);
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  Descriptor file_;
};

/// A reader takes a file of any length in constant memory.
class LogReader {
 public:
  /// Fails with `bad_file` unless the file starts as a secure log of a known version.
  explicit LogReader(std::filesystem::path path);
  /// Returns nothing at the end. A record that the file's end cuts short comes as it is. A run of bytes that
  /// holds no record comes as one `unreadable`, and reading goes on behind it.
  std::optional<Record> next();

 private:
  /// Returns the next `size` bytes, or fewer at the file's end.
  ByteView peek(std::size_t size);

  std::filesystem::path path_;
  Descriptor file_;
  Bytes buffer_;
  std::size_t position_ = 0;
};

/// Returns the heading with its line end.
std::string csv_heading();
/// Appends one row for each sample. A block's metadata stands in its first row.
void append_csv(std::string& out, const Block& block);
reports::JsonWriter& write_json(reports::JsonWriter& json, const Block& block);
/// Appends one line for the block.
void append_json(std::string& out, const Block& block);

}  // namespace cellbench::mcu
