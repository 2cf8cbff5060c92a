#include "daemon/battery/data/layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hil_adapters/base/error.hpp"

namespace cellbench::battery {
namespace {

class LayoutFinder {
 public:
  LayoutFinder(std::span<const std::string> lines, const std::string& file, const Hints& hints)
      : lines_(lines), file_(file), hints_(hints) {}

  Layout find() {
    find_header();
    for (const Role role : all_roles) choose_column(role);
    find_first_row();
    find_decimal_mark();
    for (const Role role : all_roles) find_unit(role);
    check_voltage_unit();
    find_sign();
    return layout_;
  }

 private:
  const std::string& hint(Role role) const { return hints_.columns[static_cast<std::size_t>(role)]; }
  std::optional<Column>& column(Role role) { return layout_.columns[static_cast<std::size_t>(role)]; }

  [[noreturn]] void refuse(const std::string& message) const {
    fail(errors::bad_file, "{}:{}: {}", file_, header_ + 1, message);
  }

  Fields fields_of(std::size_t line) const {
    Fields fields;
    split_fields(lines_[line], layout_.separator, fields);
    return fields;
  }

  /// The line that names the most roles; among equals, the one with the most fields.
  void find_header() {
    std::pair<std::ptrdiff_t, std::size_t> best{0, 0};
    Fields fields;
    for (std::size_t line = 0; line < lines_.size() && best.first < 3; ++line) {
      for (const char separator : {',', ';', '\t', '|', ' '}) {
        if (separator == ' ' && best.first >= 3) break;
        split_fields(lines_[line], separator, fields);
        const auto named = std::count_if(all_roles.begin(), all_roles.end() - 1, [&](Role role) {
          return !find_columns(fields, role, hint(role)).empty();
        });
        // Words in a title are no headings, unless they name every role.
        const std::size_t width = separator == ' ' && named < 3 ? 0 : fields.size();
        if (width < 3 || std::pair(named, width) <= best) continue;
        best = {named, width};
        header_ = line;
        layout_.separator = separator;
      }
    }
    if (best.second == 0) {
      refuse(
          "found no header with three or more columns. "
          "The file needs time_s,current_a,voltage_v or the like.");
    }
    if (best.first == 0) header_ = first_line_with(best.second);
    headings_ = fields_of(header_);
    layout_.width = headings_.size();
    cycler_ = recognise_cycler(headings_);
  }

  std::size_t first_line_with(std::size_t width) const {
    std::size_t line = 0;
    while (fields_of(line).size() != width) ++line;
    return line;
  }

  void choose_column(Role role) {
    const std::vector<std::size_t> found = find_columns(headings_, role, hint(role));
    if (found.size() == 1) {
      column(role) = Column{found.front(), std::string(headings_[found.front()])};
      return;
    }
    if (found.empty() && role == Role::temperature && hint(role).empty()) return;
    Fields choices = found.empty() ? headings_ : Fields();
    for (const std::size_t index : found) choices.push_back(headings_[index]);
    constexpr std::size_t choices_shown = 60;
    choices.resize(std::min(choices.size(), choices_shown));
    refuse(fmt::format("{} column holds the {}. Name it with --{} NAME, from: {}",
                       found.empty() ? "no known" : "more than one", to_string(role), to_string(role),
                       fmt::join(choices, ", ")));
  }

  std::string_view field_of(const Fields& fields, Role role) const {
    const auto& found = layout_[role];
    return found && found->index < fields.size() ? fields[found->index] : std::string_view();
  }

  /// Lines without a digit may stand between the header and the data, and one of them may hold the units.
  void find_first_row() {
    for (layout_.first_row = header_ + 1; layout_.first_row < lines_.size(); ++layout_.first_row) {
      const Fields fields = fields_of(layout_.first_row);
      const auto has_digit = [&](Role role) {
        return field_of(fields, role).find_first_of("0123456789") != std::string_view::npos;
      };
      if (has_digit(Role::time) || has_digit(Role::voltage)) return;
      if (scale_of(Role::voltage, field_of(fields, Role::voltage))) units_ = fields;
    }
    refuse("no data follows the header.");
  }

  void find_decimal_mark() {
    Fields numbers;
    for (std::size_t line = layout_.first_row; line < lines_.size(); ++line) {
      const Fields fields = fields_of(line);
      for (const Role role : all_roles) {
        const std::string_view field = field_of(fields, role);
        if (field.find_first_not_of("0123456789+-.,") == std::string_view::npos) numbers.push_back(field);
      }
    }
    layout_.decimal_mark = decimal_mark_of(numbers);
  }

  void find_unit(Role role) {
    if (!column(role)) return;
    Column& found = *column(role);
    std::string unit = read_heading(hint(role), role).unit;
    if (unit.empty()) unit = read_heading(found.heading, role).unit;
    if (unit.empty() && scale_of(role, field_of(units_, role))) unit = field_of(units_, role);
    constexpr std::array<std::string_view, 4> base_units{"s", "A", "V", "degC"};
    const std::string_view base = base_units[static_cast<std::size_t>(role)];
    if (unit.empty()) {
      if (cycler_) return;
      layout_.notes.push_back(
          fmt::format("'{0}' has no unit and is taken as {1}. If it is not, say so with --{2} '{0} [UNIT]'.",
                      found.heading, base, to_string(role)));
    } else if (const std::optional<Scale> scale = scale_of(role, unit)) {
      found.scale = *scale;
    } else {
      refuse(fmt::format("'{}' is no unit of {}. Give the right one, as in --{} '{} [{}]'.", unit,
                         to_string(role), to_string(role), read_heading(found.heading, role).name, base));
    }
  }

  /// Some exports label millivolts as volts. No cell has hundreds of volts.
  void check_voltage_unit() {
    constexpr double beyond_any_cell = 100;
    constexpr double milli = 1e-3;
    Column& voltage = *column(Role::voltage);
    const auto first =
        parse_decimal(field_of(fields_of(layout_.first_row), Role::voltage), layout_.decimal_mark);
    const bool unit_given = !read_heading(hint(Role::voltage), Role::voltage).unit.empty();
    if (!first || unit_given || voltage.scale.factor != 1 || *first < beyond_any_cell) return;
    voltage.scale.factor = milli;
    layout_.notes.push_back(fmt::format("'{}' holds {:g}, too much for a cell in volts, and is taken as mV.",
                                        voltage.heading, *first));
  }

  void find_sign() {
    if (hints_.discharge_sign) {
      layout_.discharge_sign = *hints_.discharge_sign;
    } else if (!cycler_) {
      refuse(fmt::format(
          "is '{}' positive or negative on discharge? Cyclers differ: say so with --discharge positive "
          "or --discharge negative.",
          column(Role::current)->heading));
    } else {
      layout_.discharge_sign = cycler_->discharge_sign;
    }
    if (!cycler_ || cycler_->name.empty()) return;
    if (!cycler_->state_column.empty() && !hints_.discharge_sign) {
      const auto state = find_columns(headings_, Role::current, cycler_->state_column);
      if (!state.empty()) layout_.state_column = state.front();
    }
    Fields used;
    for (const auto& found : layout_.columns) {
      if (found) used.emplace_back(found->heading);
    }
    const std::string_view sign = layout_.discharge_sign > 0 ? "positive" : "negative";
    layout_.notes.push_back(fmt::format("read as an export of {}, from the columns {}; discharge is {}.",
                                        cycler_->name, fmt::join(used, ", "),
                                        layout_.state_column ? "where State is D" : sign));
  }

  std::span<const std::string> lines_;
  const std::string& file_;
  const Hints& hints_;
  Layout layout_;
  std::size_t header_ = 0;
  Fields headings_;
  Fields units_;
  std::optional<Cycler> cycler_;
};

}  // namespace

Layout find_layout(std::span<const std::string> lines, const std::string& file, const Hints& hints) {
  return LayoutFinder(lines, file, hints).find();
}

}  // namespace cellbench::battery
