#include "daemon/battery/data/series.hpp"

#include <algorithm>
#include <cmath>

#include "hil_adapters/base/error.hpp"

namespace cellbench::battery {

SeriesReader::SeriesReader(ByteSource source, std::string name, const Hints& hints)
    : name_(std::move(name)), lines_(std::move(source), name_) {
  for (std::size_t bytes = 0; head_.size() < head_lines_max && bytes < head_bytes_max;) {
    const std::optional<std::string_view> line = lines_.next();
    if (!line) break;
    bytes += head_.emplace_back(*line).size();
  }
  layout_ = find_layout(head_, name_, hints);
  find_first_temperature();
  line_ = layout_.first_row;
}

/// A sensor's first value may come some rows late.
void SeriesReader::find_first_temperature() {
  for (line_ = layout_.first_row; has_temperature() && line_ < head_.size();) {
    split_fields(head_[line_++], layout_.separator, fields_);
    if (const auto found = is_no_row() ? std::nullopt : number(Role::temperature)) {
      temperature_ = *found;
      return;
    }
  }
  layout_.columns[static_cast<std::size_t>(Role::temperature)].reset();
  layout_.notes.push_back(fmt::format(
      "found no temperatures, so {} degC is assumed. If a column holds them, name it with --temperature.",
      assumed_temperature));
}

std::optional<std::string_view> SeriesReader::next_line() {
  return line_++ < head_.size() ? std::optional<std::string_view>(head_[line_ - 1]) : lines_.next();
}

std::optional<Reading> SeriesReader::next() {
  while (const std::optional<std::string_view> line = next_line()) {
    split_fields(*line, layout_.separator, fields_);
    if (is_no_row()) continue;
    const std::optional<Reading> reading = read_row();
    if (!reading) {
      if (incomplete_rows_++ == 0) first_incomplete_line_ = line_;
      continue;
    }
    if (last_ && reading->time < last_->time) {
      refuse(fmt::format(
          "the time goes back from {} s to {} s. Sort the rows, or name a column of total time with --time.",
          last_->time, reading->time));
    }
    follow_sign(*reading);
    last_ = reading;
    return reading;
  }
  finish();
  return std::nullopt;
}

/// Blank lines, comments, and the header again where files were joined.
bool SeriesReader::is_no_row() const {
  return std::ranges::all_of(fields_, [](std::string_view text) { return text.empty() || text == "\x1A"; }) ||
         fields_.front().starts_with('#') || field(Role::voltage) == layout_[Role::voltage]->heading;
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
  const auto current = number(Role::current);
  const auto voltage = number(Role::voltage);
  if (cut_short || !instant || !current || !voltage) return std::nullopt;
  if (has_temperature()) {
    const auto measured = number(Role::temperature);
    missing_temperatures_ += measured ? 0 : 1;
    temperature_ = measured.value_or(temperature_);
  }
  return Reading{*instant, signed_current(*current), *voltage, temperature_};
}

std::string_view SeriesReader::field(Role role) const {
  const std::size_t index = layout_[role]->index;
  return index < fields_.size() ? fields_[index] : std::string_view();
}

std::optional<double> SeriesReader::number(Role role) const {
  // Far beyond any cell, yet small enough to keep the filter's arithmetic finite.
  constexpr std::array<Range, 4> possible{{{-1e12, 1e12}, {-1e6, 1e6}, {-1e4, 1e4}, {-273.15, 2000}}};
  const std::string_view text = field(role);
  const Column& column = *layout_[role];
  const std::optional<double> value = parse_decimal(text, layout_.decimal_mark);
  if (!value && is_missing(text)) return std::nullopt;
  constexpr std::size_t shown = 40;
  if (!value) {
    refuse(fmt::format("'{}' in column '{}' is no number{}. Correct or delete the row{}.",
                       text.substr(0, shown), column.heading,
                       layout_.decimal_mark == ',' ? " with a decimal comma" : "",
                       role == Role::time ? ", or name a column of elapsed time with --time" : ""));
  }
  const double scaled = *value * column.scale.factor + column.scale.offset;
  if (!possible[static_cast<std::size_t>(role)].holds(scaled)) {
    refuse(fmt::format("{} in column '{}' is no possible {}. Check its unit, or empty the field.", *value,
                       column.heading, to_string(role)));
  }
  return scaled;
}

std::optional<double> SeriesReader::time() {
  const std::string_view text = field(Role::time);
  const std::optional<double> seconds =
      text.find(':') == std::string_view::npos ? std::nullopt : parse_clock(text);
  constexpr double longest = 1e12;
  if (!seconds || std::abs(*seconds) > longest) return number(Role::time);
  if (!has_date(text)) return seconds;
  if (!first_instant_) first_instant_ = seconds;
  return *seconds - *first_instant_;
}

double SeriesReader::signed_current(double current) const {
  if (layout_.state_column && *layout_.state_column < fields_.size()) {
    const std::string_view state = fields_[*layout_.state_column];
    if (state == "D") return std::abs(current);
    if (state == "C") return -std::abs(current);
  }
  return layout_.discharge_sign * current;
}

void SeriesReader::follow_sign(const Reading& reading) {
  constexpr double clear_voltage_step = 0.005;
  if (!last_ || std::abs(reading.voltage - last_->voltage) < clear_voltage_step) return;
  const double current_step = reading.current - last_->current;
  if (std::abs(current_step) <= std::abs(reading.current + last_->current) / 10) return;
  sign_votes_ += (current_step > 0) == (reading.voltage < last_->voltage) ? 1 : -1;
}

void SeriesReader::finish() {
  constexpr std::int64_t convincing_votes = 5;
  if (!last_) fail(errors::bad_file, "{}: no row has a time, a current and a voltage.", name_);
  std::vector<std::string>& notes = layout_.notes;
  if (incomplete_rows_ > 0) {
    notes.push_back(
        fmt::format("passed over {} row(s) without time, current or voltage, the first on line {}.",
                    std::exchange(incomplete_rows_, 0), first_incomplete_line_));
  }
  if (missing_temperatures_ > 0) {
    notes.push_back(fmt::format("{} row(s) have no temperature, and took the one before.",
                                std::exchange(missing_temperatures_, 0)));
  }
  if (std::exchange(sign_votes_, 0) <= -convincing_votes) {
    notes.push_back(fmt::format(
        "the voltage rises with the discharge current, so the results are likely wrong. Try --discharge {}.",
        layout_.discharge_sign > 0 ? "negative" : "positive"));
  }
}

void SeriesReader::refuse(const std::string& message) const {
  fail(errors::bad_file, "{}:{}: {}", name_, line_, message);
}

}  // namespace cellbench::battery
