#include "daemon/battery/data/layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/battery/data/header.hpp"
#include "daemon/battery/data/plausibility.hpp"
#include "daemon/battery/data/time_format.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::battery {
namespace {

constexpr std::array<Role, 3> required_roles{Role::time, Role::current, Role::voltage};

class LayoutFinder {
 public:
  LayoutFinder(std::span<const std::string> lines, const std::string& file, const Hints& hints)
      : lines_(lines), file_(file), hints_(hints), header_(find_header(lines, hints.columns)) {}

  Layout find() {
    read_header();
    for (const Role role : required_roles) choose_column(role);
    choose_sensors();
    const bool has_columns = doubts_.empty();
    if (has_columns) find_rows();
    const UnitSource time_unit = find_units();
    find_sign();
    if (!doubts_.empty()) refuse_doubts(has_columns);
    add_auxiliary_sensors();
    find_decimal_mark();
    find_time(time_unit);
    check_voltage_unit();
    note_cycler();
    return layout_;
  }

 private:
  const std::string& hint(Role role) const { return hints_.columns[static_cast<std::size_t>(role)]; }
  bool has_habit(Cycler::Habit habit) const { return cycler_ != nullptr && cycler_->habit == habit; }
  Column column_at(std::size_t index) const { return {index, std::string(headings_[index]), {}}; }
  std::string_view field_of(const Fields& fields, Role role) const {
    return field_at(fields, layout_[role].index);
  }

  [[noreturn]] void refuse(const std::string& message) const {
    fail(errors::bad_file, "{}:{}: {}", file_, header_.line + 1, message);
  }

  [[noreturn]] void refuse_doubts(bool has_columns) {
    constexpr std::size_t headings_shown = 60;
    if (!has_columns) {
      doubts_.push_back(fmt::format(
          "The columns are: {}",
          fmt::join(std::span(headings_).first(std::min(headings_.size(), headings_shown)), ", ")));
    }
    refuse(fmt::format("{}", fmt::join(doubts_, "\n  ")));
  }

  Fields fields_of(std::size_t line) const {
    Fields fields;
    split_fields(lines_[line], layout_.separator, fields);
    return fields;
  }

  void read_header() {
    if (header_.width == 0) {
      refuse(
          "found no header with three or more columns. "
          "The file needs time_s,current_a,voltage_v or the like.");
    }
    layout_.separator = header_.separator;
    layout_.width = header_.width;
    headings_ = fields_of(header_.line);
    if (has_habit(Cycler::Habit::indented_records))
      layout_.indent = std::ranges::find_if_not(headings_, &std::string_view::empty) - headings_.begin();
  }

  void choose_column(Role role) {
    const std::vector<std::size_t> found = find_columns(headings_, role, hint(role), cycler_);
    if (found.size() == 1) {
      layout_[role] = column_at(found.front());
    } else if (found.empty()) {
      miss_column(role);
    } else {
      doubts_.push_back(fmt::format("more than one column holds the {0}. Name it with --{0} NAME, from: {1}.",
                                    to_string(role),
                                    list_text(found, [&](std::size_t at) { return headings_[at]; })));
    }
  }

  void miss_column(Role role) {
    doubts_.push_back(
        fmt::format("no known column holds the {0}. Name it with --{0} NAME.", to_string(role)));
  }

  void choose_sensors() {
    const std::string& wanted = hint(Role::temperature);
    for (const std::size_t index : find_columns(headings_, Role::temperature, wanted, cycler_)) {
      const auto is_this = [&](const Column& column) {
        return !column.heading.empty() && column.index == index;
      };
      if (std::ranges::none_of(layout_.columns, is_this)) layout_.sensors.push_back(column_at(index));
    }
    if (layout_.sensors.empty() && !wanted.empty()) miss_column(Role::temperature);
    layout_.sensors_may_fail =
        wanted.empty() && (layout_.sensors.size() > 1 || (cycler_ != nullptr && !cycler_->name.empty()));
  }

  /// Maccor calls every further channel Aux, and gives its unit in the next field of each row.
  void add_auxiliary_sensors() {
    if (!hint(Role::temperature).empty() || rows_.empty()) return;
    for (std::size_t index = 0; index + 1 < headings_.size(); ++index) {
      if (!plain_word(headings_[index]).starts_with("aux") || plain_word(headings_[index + 1]) != "units")
        continue;
      const auto scale = scale_of(Role::temperature, field_at(rows_.front(), index + 1));
      if (!scale) continue;
      layout_.sensors.push_back({index, std::string(headings_[index]), *scale});
      layout_.sensors_may_fail = true;
    }
  }

  /// Lines without a digit may stand between the header and the data, and one of them may hold the units.
  void find_rows() {
    for (std::size_t line = header_.line + 1; line < lines_.size(); ++line) {
      Fields fields = fields_of(line);
      if (!layout_.is_row(fields) &&
          !(rows_.empty() && scale_of(Role::voltage, field_of(fields, Role::voltage))))
        continue;
      if (!rows_.empty() || has_digit(field_of(fields, Role::time)) ||
          has_digit(field_of(fields, Role::voltage))) {
        if (rows_.empty()) layout_.first_row = line;
        rows_.push_back(std::move(fields));
      } else if (scale_of(Role::voltage, field_of(fields, Role::voltage))) {
        units_ = fields;
        layout_.voltage_unit = field_of(fields, Role::voltage);
      }
    }
    if (rows_.empty()) refuse("no data follows the header.");
  }

  /// Returns where the unit of the time comes from.
  UnitSource find_units() {
    const auto find_or_assume = [&](Column& column, Role role) {
      if (find_unit(column, role) == UnitSource::none)
        layout_.notes.push_back(assumed_unit_note(column, role));
    };
    const UnitSource time_unit = find_unit(layout_[Role::time], Role::time);
    for (const Role role : {Role::current, Role::voltage}) find_or_assume(layout_[role], role);
    if (layout_.sensors.size() > 1) {
      // A rate such as "Temperature (K/s)" may stand beside the sensors.
      const auto is_other = [](const Column& sensor) {
        const std::string unit = read_heading(sensor.heading, Role::temperature).unit;
        return !unit.empty() && !scale_of(Role::temperature, unit);
      };
      if (!std::ranges::all_of(layout_.sensors, is_other)) std::erase_if(layout_.sensors, is_other);
    }
    for (Column& sensor : layout_.sensors) find_or_assume(sensor, Role::temperature);
    return time_unit;
  }

  UnitSource find_unit(Column& column, Role role) {
    std::string unit = read_heading(hint(role), role).unit;
    if (unit.empty()) unit = read_heading(column.heading, role).unit;
    if (unit.empty() && scale_of(role, field_at(units_, column.index))) unit = field_at(units_, column.index);
    const UnitSource source = unit.empty() ? UnitSource::cycler : UnitSource::stated;
    if (unit.empty() && cycler_ != nullptr) unit = cycler_->units[static_cast<std::size_t>(role)];
    if (unit.empty()) return UnitSource::none;
    if (const std::optional<Scale> scale = scale_of(role, unit)) {
      column.scale = *scale;
    } else if (role != Role::time || rows_.empty() ||
               field_of(rows_.front(), role).find(':') == std::string_view::npos) {
      doubts_.push_back(fmt::format("'{0}' is no unit of {1}. Give the right one, as in --{1} '{2} [{3}]'.",
                                    unit, to_string(role), read_heading(column.heading, role).name,
                                    base_unit(role)));
    } else {
      // A clock or a date needs no unit, and its heading often spells out a format or a zone.
      return UnitSource::none;
    }
    return source;
  }

  void find_decimal_mark() {
    Fields numbers;
    const auto collect = [&](const Fields& row, const Column& column) {
      const std::string_view field = field_at(row, column.index);
      if (field.find_first_not_of("0123456789+-.,eE") == std::string_view::npos && !parse_date(field))
        numbers.push_back(field);
    };
    for (const Fields& row : rows_) {
      for (const Column& column : layout_.columns) collect(row, column);
      for (const Column& sensor : layout_.sensors) collect(row, sensor);
    }
    layout_.decimal_mark = decimal_mark_of(numbers);
    // Where nothing else tells, 4,005 has a decimal comma in volts and a comma between thousands in
    // millivolts.
    const std::string_view voltage = field_of(rows_.front(), Role::voltage);
    const std::size_t mark = voltage.find_first_of(".,");
    if (certain_decimal_mark(numbers) || mark == std::string_view::npos) return;
    const bool groups = layout_[Role::voltage].scale.factor < 1 && mark == 1;
    layout_.decimal_mark = (voltage[mark] == ',') != groups ? ',' : '.';
  }

  void find_time(UnitSource unit) {
    layout_.time.calendar = Calendar(hints_.date_order);
    layout_.time.restarts =
        cycler_ != nullptr && hint(Role::time).empty() &&
        is_one_of(read_heading(layout_[Role::time].heading, Role::time).name, cycler_->step_times);
    find_time_format(layout_, headings_, rows_, unit);
  }

  /// Some exports label millivolts as volts. Hundreds of volts may be a pack's, but thousands are not.
  void check_voltage_unit() {
    constexpr double milli = 1e-3;
    const double beyond_volts = has_habit(Cycler::Habit::loose_labels) ? 100 : 1000;
    Column& voltage = layout_[Role::voltage];
    std::vector<double> values;
    for (const Fields& row : rows_) {
      if (const auto value = parse_decimal(field_of(row, Role::voltage), layout_.decimal_mark))
        values.push_back(*value);
    }
    const double usual = median_of(values);
    const bool unit_given = !read_heading(hint(Role::voltage), Role::voltage).unit.empty();
    if (!unit_given && voltage.scale.factor == 1 && !values.empty() &&
        usual >= 100 * hints_.cells_in_series && std::ranges::max(values) >= beyond_volts) {
      voltage.scale.factor = milli;
      layout_.notes.push_back(fmt::format(
          "'{0}' holds {1:g}, too much for a cell in volts, and is taken as mV. For a pack, give --series N.",
          voltage.heading, usual));
    }
    voltage.scale.factor /= hints_.cells_in_series;
    layout_.usual_voltage = usual * voltage.scale.factor;
  }

  void find_sign() {
    if (hints_.discharge_sign) {
      layout_.discharge_sign = *hints_.discharge_sign;
    } else if (cycler_ != nullptr) {
      layout_.discharge_sign = cycler_->discharge_sign;
    } else {
      const std::string& current = layout_[Role::current].heading;
      doubts_.push_back(fmt::format(
          "is {} positive or negative on discharge? Cyclers differ: say so with --discharge positive "
          "or --discharge negative.",
          current.empty() ? "the current" : "'" + current + "'"));
    }
    const auto state = column_named(headings_, "md steptype command stepname state status mode");
    if (!state) return;
    layout_.state = column_at(*state);
    layout_.state_gives_sign = has_habit(Cycler::Habit::loose_labels);
  }

  void note_cycler() {
    if (cycler_ == nullptr || cycler_->name.empty()) return;
    const std::string sign = layout_.state_gives_sign ? fmt::format("where {} is D", layout_.state->heading)
                             : layout_.discharge_sign > 0 ? "positive"
                                                          : "negative";
    layout_.notes.push_back(
        fmt::format("read as an export of {}, from the columns {}{}; discharge is {}.", cycler_->name,
                    list_text(layout_.columns, &Column::heading),
                    layout_.sensors.size() == 1 ? ", " + layout_.sensors.front().heading : "", sign));
  }

  std::span<const std::string> lines_;
  const std::string& file_;
  const Hints& hints_;
  Header header_;
  const Cycler* cycler_ = header_.cycler;
  Layout layout_;
  Fields headings_;
  Fields units_;
  std::vector<Fields> rows_;
  /// Each doubt is something that the user must settle. They are all reported at once.
  std::vector<std::string> doubts_;
};

}  // namespace

bool Layout::is_row(const Fields& fields) const {
  const auto is_blank = [](std::string_view text) { return text.empty() || text == "\x1A"; };
  if (std::ranges::all_of(fields, is_blank) || fields.front().starts_with('#')) return false;
  if (indent > 0 && !std::ranges::all_of(std::span(fields).first(std::min(indent, fields.size())), is_blank))
    return false;
  const std::string_view voltage = field_at(fields, (*this)[Role::voltage].index);
  return voltage.empty() || (voltage != (*this)[Role::voltage].heading && voltage != voltage_unit);
}

Layout find_layout(std::span<const std::string> lines, const std::string& file, const Hints& hints) {
  return LayoutFinder(lines, file, hints).find();
}

}  // namespace cellbench::battery
