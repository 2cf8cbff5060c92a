#include "reports/meta.hpp"

#include <algorithm>

#include "hil_adapters/base/ranges.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

constexpr std::size_t meta_pairs_max = 32;
constexpr std::size_t meta_key_bytes_max = 64;
constexpr std::size_t meta_value_bytes_max = 256;

bool is_meta_key(std::string_view key) {
  constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";
  return !key.empty() && key.size() <= meta_key_bytes_max && key.find_first_not_of(allowed) == key.npos;
}

}  // namespace

KeyValues parse_meta(const std::vector<std::string>& assignments, ErrorCode code, std::string_view place) {
  if (assignments.size() > meta_pairs_max)
    fail(code, "{} has {} pairs, and the limit is {}.", place, assignments.size(), meta_pairs_max);
  KeyValues meta;
  for (const std::string& assignment : assignments) {
    const std::size_t sign = assignment.find('=');
    const std::string key = assignment.substr(0, sign);
    if (sign == std::string::npos || !is_meta_key(key)) {
      fail(
          code,
          "{} takes KEY=VALUE, such as dut=SN-0042, with up to {} letters, digits and _ - . as KEY; not '{}'",
          place, meta_key_bytes_max, printable(shortened(assignment, meta_value_bytes_max)));
    }
    const std::string value = assignment.substr(sign + 1);
    if (value.empty()) fail(code, "{} gives no value for '{}'. Give one, or leave the key out.", place, key);
    if (value.size() > meta_value_bytes_max)
      fail(code, "{} gives {} bytes for '{}', and the limit is {}.", place, value.size(), key,
           meta_value_bytes_max);
    if (find_item(meta, key, &KeyValues::value_type::first) != nullptr)
      fail(code, "{} gives '{}' twice. Keep one.", place, key);
    meta.emplace_back(key, valid_utf8(value));
  }
  return meta;
}

std::vector<std::string> meta_assignments(const KeyValues& meta) {
  return mapped(meta, [](const auto& pair) { return pair.first + '=' + pair.second; });
}

}  // namespace cellbench::reports
