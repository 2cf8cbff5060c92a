// What the journal's writer and reader share. docs/results.md describes the format.
#pragma once

#include <cstdint>
#include <string_view>

namespace cellbench::reports::journal {

/// Format 2 only adds events and members to format 1, so one reader serves both.
inline constexpr std::uint64_t format_version = 2;
/// How every version's first line starts. Its number follows.
inline constexpr std::string_view opening = R"({"cellbench_journal":)";
inline constexpr std::size_t line_size_max = std::size_t{16} << 20;
/// No value that is written takes less than an empty text and its comma.
inline constexpr std::size_t line_values_max = line_size_max / 3;

inline constexpr unsigned unverified_bit = 1;
inline constexpr unsigned untrusted_bit = 2;

/// A line ends in its checksum, a quote, and the bracket or brace that closes it.
inline constexpr std::size_t checksum_digits = 8;
inline constexpr std::size_t trailer_size = checksum_digits + 2;

/// FNV-1a over each line up to its checksum, carried on from line to line, so that a lost or repeated
/// line shows as well as a changed one.
class Checksum {
 public:
  Checksum() = default;
  /// Carries on from the line that has this checksum.
  explicit Checksum(std::uint32_t state) : state_(state) {}

  void add(std::string_view text) {
    for (const char c : text) state_ = (state_ ^ static_cast<unsigned char>(c)) * prime;
  }

  char digit(std::size_t index) const {
    return "0123456789abcdef"[(state_ >> (4 * (checksum_digits - 1 - index))) & 0xF];
  }

 private:
  static constexpr std::uint32_t prime = 16777619;
  std::uint32_t state_ = 2166136261;
};

}  // namespace cellbench::reports::journal
