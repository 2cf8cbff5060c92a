#include "daemon/battery/data/clock.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "daemon/battery/data/fields.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::battery {
namespace {

constexpr double sexagesimal = 60;

bool is_ascii_letter(char c) { return lower_letter(c) >= 'a' && lower_letter(c) <= 'z'; }

/// Removes the leading characters that `fit`, and returns them.
std::string_view take_while(std::string_view& text, const auto& fit) {
  const std::string_view taken(text.begin(), std::ranges::find_if_not(text, fit));
  text.remove_prefix(taken.size());
  return taken;
}

std::optional<unsigned> month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{"jan", "feb", "mar", "apr", "may", "jun",
                                                    "jul", "aug", "sep", "oct", "nov", "dec"};
  const auto found = std::ranges::find(months, lower_case(word.substr(0, 3)));
  return found == months.end() ? std::nullopt : std::optional<unsigned>(found - months.begin() + 1);
}

std::optional<double> midnight_of(std::string_view year, std::string_view month, std::string_view day) {
  constexpr int century = 2000;
  if ((year.size() != 2 && year.size() != 4) || month.empty() || day.size() > 2) return std::nullopt;
  const auto year_number = whole_number<int>(year);
  const auto month_number = month.size() > 2 ? month_named(month) : whole_number<unsigned>(month);
  const auto day_number = whole_number<unsigned>(day);
  if (!year_number || !month_number || !day_number) return std::nullopt;
  const std::chrono::year_month_day civil(std::chrono::year(*year_number + (year.size() == 2 ? century : 0)),
                                          std::chrono::month(*month_number), std::chrono::day(*day_number));
  if (!civil.ok()) return std::nullopt;
  return seconds_per_day * static_cast<double>(std::chrono::sys_days(civil).time_since_epoch().count());
}

/// Removes a zone such as "Z", " UTC" or "+01:00" from a time of day, and returns its lead in seconds.
std::optional<double> take_zone(std::string_view& time) {
  double lead = 0;
  if (const std::size_t sign = time.find_first_of("+-"); sign != std::string_view::npos) {
    const std::string_view zone = time.substr(sign + 1);
    const auto hours = whole_number<unsigned>(zone.substr(0, 2));
    const auto minutes = zone.size() <= 2 ? 0U : whole_number<unsigned>(zone.substr(zone[2] == ':' ? 3 : 2));
    if (!hours || !minutes || *minutes >= sexagesimal) return std::nullopt;
    lead = (time[sign] == '-' ? -1 : 1) * (*hours * sexagesimal + *minutes) * sexagesimal;
    time = time.substr(0, sign);
  }
  for (const std::string_view ending : {" ", "Z", "UTC", "GMT", " "}) {
    if (time.ends_with(ending)) time.remove_suffix(ending.size());
  }
  return lead;
}

/// Removes AM or PM, and returns whether it is after noon.
std::optional<bool> take_half_of_day(std::string_view& time) {
  if (time.empty() || engine::is_digit(time.back())) return std::nullopt;
  const std::size_t end = time.find_last_of("0123456789") + 1;
  const std::string word = plain_word(time.substr(end));
  if (word != "am" && word != "pm") return std::nullopt;
  time = time.substr(0, end);
  return word == "pm";
}

/// Removes the days from "1d 02:03:04", "1 day, 2:03:04", "1-02:03:04" or "1.02:03:04", and returns them.
std::optional<unsigned> take_days(std::string_view& time) {
  const std::string_view lead = time.substr(0, time.find(':'));
  const std::size_t hours = lead.find_last_not_of("0123456789") + 1;
  if (hours == 0) return 0;
  std::string_view mark = lead.substr(0, hours);
  const auto days = whole_number<unsigned>(take_while(mark, engine::is_digit));
  if (mark != "-" && mark != "." && !is_one_of(plain_word(mark), "d day days")) return std::nullopt;
  time.remove_prefix(hours);
  return days;
}

}  // namespace

std::optional<double> parse_clock(std::string_view field, bool hours_first) {
  constexpr double half_day = seconds_per_day / 2;
  const std::optional<bool> after_noon = take_half_of_day(field);
  const std::size_t length = field.size();
  const auto days = take_days(field);
  const bool has_days = field.size() < length;
  const auto colons = std::ranges::count(field, ':');
  if (!days || colons < 1 || colons > 2) return std::nullopt;
  double minutes = 0;
  for (std::size_t colon = field.find(':'); colon != std::string_view::npos; colon = field.find(':')) {
    const auto part = whole_number<unsigned>(field.substr(0, colon));
    if (!part) return std::nullopt;
    minutes = minutes * sexagesimal + *part;
    field.remove_prefix(colon + 1);
  }
  // Seconds are never grouped, so either mark is a decimal one.
  const auto last = parse_decimal(field, field.find(',') != std::string_view::npos ? ',' : '.');
  if (!last || *last < 0) return std::nullopt;
  double seconds = minutes * sexagesimal + *last;
  if (colons == 1 && (hours_first || after_noon || has_days) && whole_number<unsigned>(field))
    seconds *= sexagesimal;
  // Some cyclers write "13:00:00 PM".
  if (after_noon && seconds < half_day + sexagesimal * sexagesimal)
    seconds = std::fmod(seconds, half_day) + (*after_noon ? half_day : 0);
  return *days * seconds_per_day + seconds;
}

std::optional<Date> parse_date(std::string_view field) {
  std::array<std::string_view, 3> parts;
  bool dotted = false;
  for (std::size_t index = 0; index < parts.size(); ++index) {
    if (index > 0) {
      const std::string_view mark =
          take_while(field, [](char c) { return c == '-' || c == '/' || c == '.' || c == ' ' || c == ','; });
      if (mark.empty()) return std::nullopt;
      dotted = mark.starts_with('.');
    }
    parts[index] = take_while(field, engine::is_digit);
    if (parts[index].empty()) parts[index] = take_while(field, is_ascii_letter);
  }
  const auto& [first, second, third] = parts;
  Date date;
  if (first.size() == 4 && engine::is_digit(first.front())) {
    date.fill(midnight_of(first, second, third));
  } else if (dotted || second.size() > 2) {
    date.fill(midnight_of(third, second, first));
  } else if (first.size() > 2) {
    date.fill(midnight_of(third, first, second));
  } else {
    date = {midnight_of(third, second, first), midnight_of(third, first, second)};
  }
  if (!date[0] && !date[1]) return std::nullopt;
  if (field.empty()) return date;

  if (take_while(field, [](char c) { return c == 'T' || c == ' ' || c == ',' || c == '_'; }).empty())
    return std::nullopt;
  const auto lead = take_zone(field);
  const auto time = parse_clock(field, true);
  if (!lead || !time || *time > seconds_per_day) return std::nullopt;
  for (std::optional<double>& seconds : date) {
    if (seconds) *seconds += *time - *lead;
  }
  return date;
}

void Calendar::learn(const Date& date) {
  if (!order_ && (!date[0] || !date[1])) order_ = date[0] ? DateOrder::day_first : DateOrder::month_first;
}

std::optional<double> Calendar::elapsed(const Date& date) {
  learn(date);
  if (!first_) first_ = date;
  const auto since_first = [&](DateOrder order) -> std::optional<double> {
    const auto index = static_cast<std::size_t>(order);
    if (!date[index] || !(*first_)[index]) return std::nullopt;
    return *date[index] - *(*first_)[index];
  };
  if (order_) return since_first(*order_);
  const double by_day = *since_first(DateOrder::day_first);
  if (std::abs(by_day - *since_first(DateOrder::month_first)) < 1) return last_ = by_day;
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    if (std::abs(*since_first(order) - last_) >= seconds_per_day) continue;
    order_ = order;
    guessed_ = true;
    return since_first(order);
  }
  return std::nullopt;
}

}  // namespace cellbench::battery
