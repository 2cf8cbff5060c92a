#include "daemon/battery/data/header.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "daemon/battery/data/columns.hpp"

namespace cellbench::battery {
namespace {

constexpr int needed_roles = 3;

struct HeaderCandidate {
  Header header;
  std::vector<std::size_t> columns;

  bool is_whole() const { return header.roles == needed_roles; }
  bool is_separated() const { return is_whole() && header.separator != ' '; }
  auto rank() const { return std::pair(header.roles, header.width); }
};

/// Splits the line so that it names the most roles, and among equals into the most fields.
HeaderCandidate as_header(std::string_view text, std::size_t line, const std::array<std::string, 4>& wanted) {
  HeaderCandidate best;
  Fields fields;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    if (separator == ' ' && best.is_whole()) break;
    split_fields(text, separator, fields);
    if (fields.size() < needed_roles) continue;
    HeaderCandidate candidate{{line, separator, fields.size(), 0, recognise_cycler(fields)}, {}};
    for (const Role role : std::span(all_roles).first(needed_roles)) {
      const auto found =
          find_columns(fields, role, wanted[static_cast<std::size_t>(role)], candidate.header.cycler);
      if (!found.empty()) candidate.columns.push_back(found.front());
    }
    candidate.header.roles = static_cast<int>(candidate.columns.size());
    // Words in a title are no headings, unless they name every role.
    if ((separator != ' ' || candidate.is_whole()) && candidate.rank() > best.rank()) best = candidate;
  }
  return best;
}

}  // namespace

Header find_header(std::span<const std::string> lines, const std::array<std::string, 4>& wanted) {
  HeaderCandidate best;
  bool has_rows = false;
  Fields fields;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    if (best.is_whole()) {
      split_fields(lines[line], best.header.separator, fields);
      if (std::ranges::all_of(best.columns,
                              [&](std::size_t at) { return has_digit(field_at(fields, at)); })) {
        if (best.is_separated()) break;
        has_rows = true;
        continue;
      }
    }
    // Settings above the table may name every role too. They have no rows, or are set out with blanks.
    const HeaderCandidate next = as_header(lines[line], line, wanted);
    const bool replaces = !best.is_whole()
                              ? next.rank() > best.rank()
                              : next.is_separated() || (next.is_whole() && !best.is_separated() && !has_rows);
    if (!replaces) continue;
    best = next;
    has_rows = false;
  }
  return best.header;
}

}  // namespace cellbench::battery
