#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "daemon/battery/data/layout.hpp"
#include "daemon/battery/data/lines.hpp"
#include "daemon/battery/data/plausibility.hpp"
#include "daemon/battery/model/cell.hpp"
#include "daemon/battery/model/partial_reading.hpp"

namespace cellbench::battery {

struct Text;

/// This temperature, in degC, stands in where a file has none.
inline constexpr double assumed_temperature = 25;

/// A reader streams a cycler's export as readings, text in constant memory. Any call may fail with
/// `bad_file`.
class SeriesReader {
 public:
  SeriesReader(ByteSource source, const std::string& name, const Hints& hints = {});

  std::optional<Reading> next();
  /// Has `next` show each row that it passes over. One without a time of its own has that of the last
  /// reading.
  void on_partial(std::function<void(const PartialReading&)> show) { show_partial_ = std::move(show); }

  bool has_temperature() const { return !layout_.sensors.empty(); }
  double usual_voltage() const { return layout_.usual_voltage; }
  Flow largest_flow() const { return evidence_.largest_flow(); }
  /// Fails if the rows that were whole cannot speak for the file.
  void require_coverage() const;
  /// Returns notes for the user on what was inferred or skipped since the last call.
  std::vector<std::string> take_notes() { return std::exchange(layout_.notes, {}); }

 private:
  /// A tally counts rows of one kind.
  struct Tally {
    std::uint64_t rows = 0, first_line = 0;

    void add(std::uint64_t line) {
      if (rows++ == 0) first_line = line;
    }
  };

  SeriesReader(Text text, std::string name, const Hints& hints);

  std::optional<std::string_view> next_line();
  void find_first_temperatures();
  std::optional<Reading> read_row();
  std::optional<double> number(const Column& column, Role role) const;
  [[noreturn]] void refuse_number(const Column& column, Role role) const;
  bool read_sensors();
  void show_partial(std::optional<double> instant, std::optional<double> current,
                    std::optional<double> voltage);
  std::optional<double> time();
  double elapsed(const Date& date, std::string_view text);
  bool place_in_time(Reading& reading);
  bool count_on(double time);
  double signed_current(double current);
  void finish();
  [[noreturn]] void refuse(const std::string& message) const;

  std::string name_;
  LineReader lines_;
  std::vector<std::string> head_;
  bool wrapped_ = false;  ///< Whole lines may be in quotes.
  std::string unwrapped_line_;
  Layout layout_;
  std::uint64_t line_ = 0;  ///< This is the number of the line that was read last.
  Fields fields_;
  std::optional<Reading> last_;
  double time_offset_ = 0;  ///< This many seconds passed before the time column last started again.
  /// Each sensor keeps its last value until it gives another.
  std::vector<double> temperatures_;
  double temperature_ = assumed_temperature;
  bool saw_negative_current_ = false;
  std::uint64_t rows_ = 0, rows_at_same_time_ = 0;
  std::uint64_t incomplete_run_ = 0, longest_incomplete_run_ = 0, stray_run_ = 0;
  Tally incomplete_, stray_, without_temperature_, against_state_, commented_;
  std::function<void(const PartialReading&)> show_partial_;
  SignEvidence evidence_;
  bool finished_ = false;
};

}  // namespace cellbench::battery
