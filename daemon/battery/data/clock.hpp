// These read times that are written as a clock or a calendar shows them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace cellbench::battery {

inline constexpr double seconds_per_day = 86400;

/// Returns the seconds in "41:11:05.8", "1d 00:01:00", "9:00:30 PM" or "05:30.2". Two whole parts, as in
/// "5:30", are minutes and seconds unless `hours_first`.
std::optional<double> parse_clock(std::string_view field, bool hours_first = false);

enum class DateOrder : std::uint8_t { day_first, month_first };

/// DateOrder indexes these seconds since 1970. They differ for a date such as 03/04/2025, and an order that
/// makes no date has none.
using Date = std::array<std::optional<double>, 2>;

/// Reads a date such as "2025-03-14T09:00:00+01:00", "3/14/2025 9:00 AM", "14.03.25" or "14-Mar-25 9:00:00".
std::optional<Date> parse_date(std::string_view field);

/// A calendar counts the seconds from the first of a column's dates, and learns their order on the way.
class Calendar {
 public:
  explicit Calendar(std::optional<DateOrder> order = std::nullopt) : order_(order) {}

  /// Takes the order from a date that allows only one.
  void learn(const Date& date);
  /// Returns nothing if the date does not fit the order, or if the order matters and nothing shows it.
  std::optional<double> elapsed(const Date& date);
  /// Returns the order if it was taken only because it makes the next day of a date, and not the next month.
  std::optional<DateOrder> guessed_order() const { return guessed_ ? order_ : std::nullopt; }

 private:
  std::optional<DateOrder> order_;
  std::optional<Date> first_;
  double last_ = 0;
  bool guessed_ = false;
};

}  // namespace cellbench::battery
