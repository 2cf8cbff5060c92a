#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "daemon/battery/data/layout.hpp"
#include "daemon/battery/data/lines.hpp"
#include "daemon/battery/model/cell.hpp"

namespace cellbench::battery {

/// The header must lie within this many lines, and this many bytes, of the start.
inline constexpr std::size_t head_lines_max = 1000;
inline constexpr std::size_t head_bytes_max = std::size_t{1} << 20;
/// This temperature, in degC, stands in where a file has none.
inline constexpr double assumed_temperature = 25;

/// A reader streams a cycler's export as readings, in constant memory. Any call may fail with `bad_file`.
class SeriesReader {
 public:
  SeriesReader(ByteSource source, std::string name, const Hints& hints = {});

  std::optional<Reading> next();

  bool has_temperature() const { return layout_[Role::temperature].has_value(); }
  /// Returns notes for the user on what was inferred or skipped since the last call.
  std::vector<std::string> take_notes() { return std::exchange(layout_.notes, {}); }

 private:
  std::optional<std::string_view> next_line();
  void find_first_temperature();
  std::optional<Reading> read_row();
  bool is_no_row() const;
  std::string_view field(Role role) const;
  std::optional<double> number(Role role) const;
  std::optional<double> time();
  double signed_current(double current) const;
  void follow_sign(const Reading& reading);
  void finish();
  [[noreturn]] void refuse(const std::string& message) const;

  std::string name_;
  LineReader lines_;
  std::vector<std::string> head_;
  Layout layout_;
  std::uint64_t line_ = 0;  ///< This is the number of the line that was read last.
  Fields fields_;
  std::optional<Reading> last_;
  std::optional<double> first_instant_;
  double temperature_ = assumed_temperature;
  std::uint64_t incomplete_rows_ = 0, first_incomplete_line_ = 0, missing_temperatures_ = 0;
  /// A step of the current adds 1 if the voltage then moved as the sign demands, and otherwise takes 1 away.
  std::int64_t sign_votes_ = 0;
};

}  // namespace cellbench::battery
