#include "daemon/battery/data/series.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/battery/data/header.hpp"
#include "daemon/battery/data/workbook.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::battery {
namespace {

/// Role indexes these. They are far beyond any cell, yet small enough to keep the filter's arithmetic finite.
constexpr std::array<Range, 4> possible_values{{{-1e12, 1e12}, {-1e6, 1e6}, {-1e4, 1e4}, {-273.15, 2000}}};
constexpr double no_temperature = -INFINITY;

bool is_possible(Role role, double value) {
  return possible_values[static_cast<std::size_t>(role)].holds(value);
}

/// Returns 1 for a state that discharges, -1 for one that charges, and otherwise 0.
int direction_of(std::string_view state) {
  if (state.size() <= 1) return state == "D" ? 1 : state == "C" ? -1 : 0;
  const std::string word = plain_word(state);
  for (const std::string_view ending : {"dchg", "dischg", "discharge", "discharging"}) {
    if (word.ends_with(ending)) return 1;
  }
  if (word == "dch") return 1;
  return word.ends_with("chg") || is_one_of(word, "cha charge charging cccharge cvcharge cccvcharge") ? -1
                                                                                                      : 0;
}

Text export_text(ByteSource source, const std::string& name, const Hints& hints) {
  return text_of(std::move(source), name, hints.sheet, [&](std::span<const std::string> head) {
    // A cycler's sheet of statistics has a time, a current and a voltage too, but lacks the marks of its
    // records.
    const Header header = find_header(head, hints.columns);
    return 2 * header.roles + (header.cycler != nullptr ? 1 : 0);
  });
}

}  // namespace

SeriesReader::SeriesReader(ByteSource source, const std::string& name, const Hints& hints)
    : SeriesReader(export_text(std::move(source), name, hints), name, hints) {}

SeriesReader::SeriesReader(Text text, std::string name, const Hints& hints)
    : name_(std::move(name)), lines_(std::move(text.bytes), name_), head_(lines_.head()) {
  for (std::string& line : head_) {
    if (auto inner = unwrapped(line)) {
      line = std::move(*inner);
      wrapped_ = true;
    }
  }
  layout_ = find_layout(head_, name_, hints);
  layout_.notes.insert(layout_.notes.begin(), text.notes.begin(), text.notes.end());
  find_first_temperatures();
  line_ = layout_.first_row;
}

/// A sensor's first value may come some rows late.
void SeriesReader::find_first_temperatures() {
  temperatures_.assign(layout_.sensors.size(), no_temperature);
  for (line_ = layout_.first_row; has_temperature() && line_ < head_.size();) {
    split_fields(head_[line_++], layout_.separator, fields_);
    if (!layout_.is_row(fields_) || !read_sensors()) continue;
    if (layout_.sensors.size() > 1) {
      layout_.notes.push_back(
          fmt::format("the temperature is the hottest of {}. --temperature NAME takes one alone.",
                      list_text(layout_.sensors, &Column::heading)));
    }
    return;
  }
  layout_.sensors.clear();
  layout_.notes.push_back(fmt::format(
      "found no temperatures, so {} degC is assumed. If a column holds them, name it with --temperature.",
      assumed_temperature));
}

std::optional<std::string_view> SeriesReader::next_line() {
  if (line_++ < head_.size()) return head_[line_ - 1];
  const std::optional<std::string_view> line = lines_.next();
  if (!wrapped_ || !line) return line;
  auto inner = unwrapped(*line);
  if (!inner) return line;
  unwrapped_line_ = std::move(*inner);
  return unwrapped_line_;
}

std::optional<Reading> SeriesReader::next() {
  while (const std::optional<std::string_view> line = next_line()) {
    split_fields(*line, layout_.separator, fields_);
    if (!layout_.is_row(fields_)) {
      if (line->starts_with('#') &&
          parse_decimal(field_at(fields_, layout_[Role::voltage].index), layout_.decimal_mark))
        commented_.add(line_);
      continue;
    }
    std::optional<Reading> reading = read_row();
    if (!reading) {
      incomplete_.add(line_);
      longest_incomplete_run_ = std::max(longest_incomplete_run_, ++incomplete_run_);
      continue;
    }
    if (last_) {
      if (!place_in_time(*reading)) {
        show_partial(std::nullopt, reading->current, reading->voltage);
        continue;
      }
      evidence_.add(*last_, *reading);
    }
    incomplete_run_ = 0;
    ++rows_;
    last_ = reading;
    return reading;
  }
  if (!std::exchange(finished_, true)) finish();
  return std::nullopt;
}

std::optional<Reading> SeriesReader::read_row() {
  if (fields_.size() > layout_.width &&
      !std::all_of(fields_.begin() + static_cast<std::ptrdiff_t>(layout_.width), fields_.end(), is_missing)) {
    refuse(fmt::format(
        "the row has {} fields and the header {}. With decimal commas, separate the fields by semicolons.",
        fields_.size(), layout_.width));
  }
  // A file that is still being written may end in the middle of a number.
  const bool cut_short = line_ >= head_.size() && !lines_.ended() && fields_.size() + 1 < layout_.width;
  const auto instant = time();
  const auto current = number(layout_[Role::current], Role::current);
  const auto voltage = number(layout_[Role::voltage], Role::voltage);
  if (cut_short) return std::nullopt;
  if (!instant || !current || !voltage) {
    if (show_partial_)
      show_partial(instant, current ? std::optional(signed_current(*current)) : current, voltage);
    return std::nullopt;
  }
  if (has_temperature() && !read_sensors()) without_temperature_.add(line_);
  return Reading{*instant, signed_current(*current), *voltage, temperature_};
}

void SeriesReader::show_partial(std::optional<double> instant, std::optional<double> current,
                                std::optional<double> voltage) {
  if (!show_partial_) return;
  PartialReading partial{instant.value_or(0) + time_offset_, current, voltage, std::nullopt};
  if (last_ && (!instant || partial.time < last_->time)) partial.time = last_->time;
  for (const Column& sensor : layout_.sensors) {
    const auto value = parse_decimal(field_at(fields_, sensor.index), layout_.decimal_mark);
    if (!value) continue;
    const double degrees = *value * sensor.scale.factor + sensor.scale.offset;
    if (is_possible(Role::temperature, degrees))
      partial.temperature = std::max(degrees, partial.temperature.value_or(degrees));
  }
  show_partial_(partial);
}

std::optional<double> SeriesReader::number(const Column& column, Role role) const {
  const std::string_view text = field_at(fields_, column.index);
  if (const std::optional<double> value = parse_decimal(text, layout_.decimal_mark)) {
    const double scaled = *value * column.scale.factor + column.scale.offset;
    if (is_possible(role, scaled)) return scaled;
  }
  if (text == unsaved_formula) refuse_number(column, role);
  if (is_missing(text) || (role == Role::temperature && layout_.sensors_may_fail)) return std::nullopt;
  refuse_number(column, role);
}

void SeriesReader::refuse_number(const Column& column, Role role) const {
  constexpr std::size_t shown = 40;
  const std::string_view text = field_at(fields_, column.index);
  if (text == unsaved_formula) refuse(fmt::format("'{}' {}", column.heading, unsaved_formula_advice));
  const bool is_date = role == Role::time && layout_.time.dated;
  if (const auto value = parse_decimal(text, layout_.decimal_mark); value && !is_date) {
    refuse(fmt::format("{} in column '{}' is no possible {}. Check its unit, or empty the field.", *value,
                       column.heading, to_string(role)));
  }
  refuse(fmt::format("'{}' in column '{}' is no {}. Correct or delete the row{}.", text.substr(0, shown),
                     column.heading,
                     is_date                       ? "date"
                     : layout_.decimal_mark == ',' ? "number with a decimal comma"
                                                   : "number",
                     role == Role::time ? ", or name a column of elapsed time with --time" : ""));
}

/// Returns whether any sensor has a value in this row.
bool SeriesReader::read_sensors() {
  bool any = false;
  double hottest = no_temperature;
  for (std::size_t sensor = 0; sensor < temperatures_.size(); ++sensor) {
    if (const auto measured = number(layout_.sensors[sensor], Role::temperature)) {
      temperatures_[sensor] = *measured;
      any = true;
    }
    hottest = std::max(hottest, temperatures_[sensor]);
  }
  if (any) temperature_ = hottest;
  return any;
}

std::optional<double> SeriesReader::time() {
  const Column& column = layout_[Role::time];
  const TimeFormat& format = layout_.time;
  const std::string_view text = field_at(fields_, column.index);
  if (format.dated) {
    if (const auto date = parse_date(text)) return elapsed(*date, text);
    if (is_missing(text)) return std::nullopt;
    refuse_number(column, Role::time);
  }
  if (text.find(':') != std::string_view::npos) {
    const auto seconds = parse_clock(text, format.hours_first);
    if (seconds && is_possible(Role::time, *seconds)) return seconds;
  } else if (const auto value = format.origin ? parse_decimal(text, layout_.decimal_mark) : std::nullopt) {
    // The fraction of a day is no whole number of seconds in binary.
    constexpr double per_second = 1000;
    const double seconds =
        std::round((*value - *format.origin) * column.scale.factor * per_second) / per_second;
    if (is_possible(Role::time, seconds)) return seconds;
  }
  return number(column, Role::time);
}

double SeriesReader::elapsed(const Date& date, std::string_view text) {
  const std::optional<double> seconds = layout_.time.calendar.elapsed(date);
  if (!seconds) {
    refuse(fmt::format(
        "in '{}', the order of day and month is unclear, or unlike that of the other rows. Say which "
        "it is with --dates day-first or --dates month-first.",
        text));
  }
  return *seconds;
}

/// Returns false for a stray row. Some cyclers write a time of 0 into the first row of a step.
bool SeriesReader::place_in_time(Reading& reading) {
  constexpr std::uint64_t stray_run_max = 3;
  const double written = reading.time;
  if (written + time_offset_ < last_->time && !count_on(written)) {
    if (written == 0 && !layout_.time.dated && ++stray_run_ <= stray_run_max) {
      stray_.add(line_);
      return false;
    }
    refuse(
        fmt::format("the time goes back from {} s to {} s. If it starts again with each step, name a column "
                    "of total time "
                    "with --time. Split a file of several tests, and sort one whose rows are out of order.",
                    last_->time, written + time_offset_));
  }
  stray_run_ = 0;
  reading.time = written + time_offset_;
  rows_at_same_time_ += reading.time == last_->time ? 1 : 0;
  return true;
}

/// Returns whether the layout explains why the time went back: a new step or a new day began.
bool SeriesReader::count_on(double time) {
  const TimeFormat& format = layout_.time;
  if (format.restarts) {
    if (time_offset_ == 0) {
      layout_.notes.push_back(
          fmt::format("'{}' starts again with each step, so the steps' times were added up.",
                      layout_[Role::time].heading));
    }
    time_offset_ = last_->time;
    return time >= 0;
  }
  if (!format.date_column) return false;
  Fields first_row;
  split_fields(head_[layout_.first_row], layout_.separator, first_row);
  const std::string_view text = field_at(fields_, *format.date_column);
  const auto first = parse_date(field_at(first_row, *format.date_column)), today = parse_date(text);
  if (!first || !today) return false;
  elapsed(*first, text);
  time_offset_ = elapsed(*today, text);
  return time + time_offset_ >= last_->time;
}

/// A column of states takes over where it contradicts a current that has never been negative.
double SeriesReader::signed_current(double current) {
  constexpr std::uint64_t convincing_rows = 3;
  const double by_convention = layout_.discharge_sign * current;
  if (!layout_.state || current == 0) return by_convention;
  saw_negative_current_ = saw_negative_current_ || current < 0;
  if (saw_negative_current_ && !layout_.state_gives_sign) return by_convention;
  const int direction = direction_of(field_at(fields_, layout_.state->index));
  if (direction * by_convention >= 0) return by_convention;
  if (!layout_.state_gives_sign) {
    against_state_.add(line_);
    layout_.state_gives_sign = against_state_.rows >= convincing_rows;
  }
  return -by_convention;
}

void SeriesReader::finish() {
  if (!last_) fail(errors::bad_file, "{}: no row has a time, a current and a voltage.", name_);
  std::vector<std::string>& notes = layout_.notes;
  if (incomplete_.rows > 0) {
    notes.push_back(
        fmt::format("passed over {} row(s) without time, current or voltage, the first on line {}.",
                    incomplete_.rows, incomplete_.first_line));
  }
  if (commented_.rows > 0) {
    notes.push_back(fmt::format("passed over {} row(s) that start with #, the first on line {}.",
                                commented_.rows, commented_.first_line));
  }
  if (stray_.rows > 0) {
    notes.push_back(fmt::format("passed over {} stray row(s) with a time of 0, the first on line {}.",
                                stray_.rows, stray_.first_line));
  }
  if (without_temperature_.rows > 0) {
    notes.push_back(
        fmt::format("{} row(s) have no temperature, and took the one before.", without_temperature_.rows));
  }
  if (against_state_.rows > 0) {
    notes.push_back(
        fmt::format("'{}' contradicts the sign of the current, first on line {}, and was followed.",
                    layout_.state->heading, against_state_.first_line));
  }
  if (3 * rows_at_same_time_ > rows_) {
    notes.push_back(
        fmt::format("{} of {} rows have the time of the row before. A spreadsheet may have cut the seconds "
                    "or digits off.",
                    rows_at_same_time_, rows_));
  }
  if (const auto order = layout_.time.calendar.guessed_order()) {
    notes.push_back(fmt::format("the dates are taken as {} first. If they are not, say so with --dates.",
                                *order == DateOrder::day_first ? "day" : "month"));
  }
  if (auto doubt = evidence_.doubt(layout_.discharge_sign)) notes.push_back(std::move(*doubt));
}

/// A logger that writes each channel in a row of its own leaves many rows incomplete, but no long stretch.
void SeriesReader::require_coverage() const {
  if (longest_incomplete_run_ <= rows_) return;
  fail(errors::bad_file,
       "{}:{}: only {} of {} rows have a time, a current and a voltage, which is too few for a verdict. "
       "Check the "
       "columns, or delete the other rows.",
       name_, incomplete_.first_line, rows_, rows_ + incomplete_.rows);
}

void SeriesReader::refuse(const std::string& message) const {
  fail(errors::bad_file, "{}:{}: {}", name_, line_, message);
}

}  // namespace cellbench::battery
