#include "daemon/battery/data/time_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "daemon/battery/data/plausibility.hpp"
#include "daemon/battery/model/cell.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::battery {
namespace {

/// Dates of about 1980 to 2065 are these numbers to a spreadsheet, and those from 2001 on these to Unix.
constexpr Range spreadsheet_days{29'000, 60'000};
constexpr Range unix_seconds{1e9, 4e9};
constexpr double millisecond = 1e-3;

struct TimeUnit {
  std::string_view name;
  double seconds;
};

constexpr std::array<TimeUnit, 5> time_units{
    {{"ms", millisecond}, {"s", 1}, {"min", 60}, {"h", seconds_per_hour}, {"d", seconds_per_day}}};

class TimeFinder {
 public:
  TimeFinder(Layout& layout, const Fields& headings, std::span<const Fields> rows, UnitSource unit)
      : layout_(layout), column_(layout[Role::time]), headings_(headings), rows_(rows), unit_(unit) {}

  void find() {
    const Fields* const first = find_where(rows_, [&](const Fields& row) { return has_digit(text(row)); });
    if (first == nullptr) return;
    if (parse_date(text(*first))) {
      layout_.time.dated = true;
      learn_date_order(column_.index);
    } else if (parse_clock(text(*first))) {
      find_clock(*first);
    } else if (const auto start = number(*first)) {
      find_unit(*start);
    }
  }

 private:
  std::string_view text(const Fields& row) const { return field_at(row, column_.index); }
  std::optional<double> number(const Fields& row) const {
    return parse_decimal(text(row), layout_.decimal_mark);
  }

  void learn_date_order(std::size_t index) {
    for (const Fields& row : rows_) {
      if (const auto date = parse_date(field_at(row, index))) layout_.time.calendar.learn(*date);
    }
  }

  void find_clock(const Fields& first) {
    const auto date_column = column_named(headings_, "date datum");
    if (date_column && parse_date(field_at(first, *date_column))) {
      if (field_at(first, *date_column).find(':') == std::string_view::npos) {
        layout_.time.date_column = date_column;
        learn_date_order(*date_column);
      }
    }
    layout_.time.hours_first = unit_ == UnitSource::stated && column_.scale.factor == seconds_per_hour;
    const auto is_ambiguous = [&](const Fields& row) {
      return parse_clock(text(row), true) != parse_clock(text(row));
    };
    if (unit_ == UnitSource::stated || std::ranges::none_of(rows_, is_ambiguous)) return;
    layout_.time.hours_first = layout_.time.date_column.has_value();
    layout_.notes.push_back(fmt::format(
        "'{0}' has times such as {1}, which are taken as {2}. If they are not, say so with --time '{0} "
        "[{3}]'.",
        column_.heading, text(first), layout_.time.hours_first ? "hours and minutes" : "minutes and seconds",
        layout_.time.hours_first ? "mm:ss" : "h:mm"));
  }

  void find_unit(double start) {
    const TimeUnit* const shown = unit_by_dates();
    if (unit_ == UnitSource::stated) {
      if (shown != nullptr && shown->seconds != column_.scale.factor) {
        layout_.notes.push_back(fmt::format(
            "by the dates in '{}', '{}' is in {}, so the results are likely wrong. Try --time '{} [{}]'.",
            headings_[*date_column()], column_.heading, shown->name,
            read_heading(column_.heading, Role::time).name, shown->name));
      }
    } else if (shown != nullptr) {
      if (shown->seconds != column_.scale.factor) {
        layout_.notes.push_back(fmt::format("'{}' has no unit. The dates in '{}' show that it is in {}.",
                                            column_.heading, headings_[*date_column()], shown->name));
      }
      column_.scale.factor = shown->seconds;
    } else if (spreadsheet_days.holds(start) && steps_are_parts_of_days()) {
      take_as(seconds_per_day, "a spreadsheet's day numbers");
    } else if (unix_seconds.holds(start * millisecond)) {
      take_as(millisecond, "Unix time in ms");
    } else if (unit_ == UnitSource::none) {
      layout_.notes.push_back(assumed_unit_note(column_, Role::time));
    }
    if ((column_.scale.factor == seconds_per_day && spreadsheet_days.holds(start)) ||
        (column_.scale.factor == millisecond && unix_seconds.holds(start * millisecond)))
      layout_.time.origin = start;
  }

  void take_as(double factor, std::string_view what) {
    column_.scale.factor = factor;
    layout_.notes.push_back(
        fmt::format("'{0}' has no unit and is taken as {1}. If it is not, say so with --time '{0} [UNIT]'.",
                    column_.heading, what));
  }

  /// As seconds, the steps would be odd fractions of a millisecond. As days they are short, or whole minutes.
  bool steps_are_parts_of_days() const {
    constexpr double short_step = 0.01, minutes_per_day = 1440, tolerance = 0.02;
    std::vector<double> steps;
    for (std::size_t row = 1; row < rows_.size(); ++row) {
      const auto before = number(rows_[row - 1]), now = number(rows_[row]);
      if (before && now && *now > *before) steps.push_back(*now - *before);
    }
    const auto is_whole = [&](double value) { return std::abs(value - std::round(value)) < tolerance; };
    if (std::ranges::all_of(steps, [&](double step) { return is_whole(step / millisecond); })) return false;
    const double step = median_of(steps);
    return step < short_step || (step < 1 && is_whole(step * minutes_per_day));
  }

  std::optional<std::size_t> date_column() const {
    const auto found = column_named(headings_,
                                    "dpttime datetime dateandtime realtime absolutetime systime timestamp "
                                    "unixtime datetimeisostring date datum");
    return found == column_.index ? std::nullopt : found;
  }

  std::optional<double> instant(std::string_view field) const {
    if (const auto date = parse_date(field)) return (*date)[1] ? (*date)[1] : (*date)[0];
    if (std::ranges::count(field, ':') == 2) return parse_clock(field);
    const auto value = parse_decimal(field, layout_.decimal_mark);
    if (value && spreadsheet_days.holds(*value)) return *value * seconds_per_day;
    return value && unix_seconds.holds(*value) ? value : std::nullopt;
  }

  /// Dates are coarse, so spans run between rows where the date has just changed. The median ignores pauses.
  const TimeUnit* unit_by_dates() const {
    constexpr double shortest_span = 3;
    constexpr Range agreeing{0.7, 1.4};
    const auto dates = date_column();
    if (!dates) return nullptr;
    std::vector<double> ratios;
    std::optional<double> last_date;
    std::optional<std::pair<double, double>> from;
    for (const Fields& row : rows_) {
      const auto date = instant(field_at(row, *dates)), time = number(row);
      if (!date || !time || std::exchange(last_date, date).value_or(*date) == *date) continue;
      if (from && std::abs(*date - from->first) < shortest_span) continue;
      if (from && *time > from->second) ratios.push_back((*date - from->first) / (*time - from->second));
      from = {*date, *time};
    }
    const double ratio = median_of(ratios);
    return find_where(time_units, [&](const TimeUnit& unit) { return agreeing.holds(ratio / unit.seconds); });
  }

  Layout& layout_;
  Column& column_;
  const Fields& headings_;
  std::span<const Fields> rows_;
  UnitSource unit_;
};

}  // namespace

void find_time_format(Layout& layout, const Fields& headings, std::span<const Fields> rows, UnitSource unit) {
  TimeFinder(layout, headings, rows, unit).find();
}

std::string assumed_unit_note(const Column& column, Role role) {
  return fmt::format("'{0}' has no unit and is taken as {1}. If it is not, say so with --{2} '{0} [UNIT]'.",
                     column.heading, base_unit(role), to_string(role));
}

}  // namespace cellbench::battery
