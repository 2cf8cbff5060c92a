#include "reports/events.hpp"

#include <array>

namespace cellbench::reports {
namespace {

constexpr std::array<std::string_view, 4> source_names{"hardware", "virtual", "emulated", "replay"};
constexpr std::array<std::string_view, 4> better_names{"by_unit", "lower", "higher", "neither"};

}  // namespace

std::string_view to_string(Source source) { return source_names.at(static_cast<std::size_t>(source)); }

std::optional<Source> parse_source(std::string_view text) {
  for (std::size_t i = 0; i < source_names.size(); ++i) {
    if (source_names[i] == text) return static_cast<Source>(i);
  }
  return std::nullopt;
}

std::string_view to_string(Better better) { return better_names.at(static_cast<std::size_t>(better)); }

std::optional<Better> parse_better(std::string_view text) {
  for (std::size_t i = 0; i < better_names.size(); ++i) {
    if (better_names[i] == text) return static_cast<Better>(i);
  }
  return std::nullopt;
}

}  // namespace cellbench::reports
