#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cellbench::battery {

inline constexpr std::size_t line_length_max = std::size_t{1} << 18;
/// The header must lie within this many lines, and this many bytes, of the start.
inline constexpr std::size_t head_lines_max = 1000;
inline constexpr std::size_t head_bytes_max = std::size_t{1} << 20;

/// A source fills a buffer with the next bytes of a file, and returns how many: 0 at the end.
using ByteSource = std::function<std::size_t(std::span<char>)>;

/// The path "-" is standard input. It fails with `bad_file`.
ByteSource bytes_of_file(const std::string& path);
ByteSource bytes_of_text(std::string text);

/// A reader streams a text's lines, whichever way they end. UTF-16 becomes UTF-8; other bytes stay the same.
class LineReader {
 public:
  LineReader(ByteSource source, std::string name) : source_(std::move(source)), name_(std::move(name)) {}

  /// Returns a line that is valid until the next call. Fails with `bad_file` on a line beyond the limit.
  std::optional<std::string_view> next();
  /// Reads the first lines, in which the header must lie.
  std::vector<std::string> head();
  /// Returns whether the line just read had its line end. Only a file's last one can lack it.
  bool ended() const { return ended_; }

 private:
  enum class Encoding : std::uint8_t { unknown, bytes, utf16_little, utf16_big };

  bool fill();
  void detect_encoding();
  void decode_utf16();

  ByteSource source_;
  std::string name_;
  Encoding encoding_ = Encoding::unknown;
  std::string raw_;
  std::string text_;
  std::size_t position_ = 0;
  std::uint64_t lines_ = 0;
  bool after_carriage_return_ = false;
  bool ended_ = true;
};

}  // namespace cellbench::battery
