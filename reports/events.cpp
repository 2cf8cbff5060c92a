#include "reports/events.hpp"

#include <algorithm>
#include <array>

namespace cellbench::reports {
namespace {

constexpr std::array<std::string_view, 5> source_names{"none", "hardware", "emulated", "virtual", "replay"};
constexpr std::array<std::string_view, 4> better_names{"by_unit", "lower", "higher", "neither"};

template <typename Enum>
std::optional<Enum> parse_name(const auto& names, std::string_view text) {
  const auto found = std::ranges::find(names, text);
  return found == names.end() ? std::nullopt : std::optional(static_cast<Enum>(found - names.begin()));
}

}  // namespace

std::string_view to_string(Source source) { return source_names.at(static_cast<std::size_t>(source)); }

std::optional<Source> parse_source(std::string_view text) { return parse_name<Source>(source_names, text); }

std::string_view to_string(Better better) { return better_names.at(static_cast<std::size_t>(better)); }

std::optional<Better> parse_better(std::string_view text) { return parse_name<Better>(better_names, text); }

}  // namespace cellbench::reports
