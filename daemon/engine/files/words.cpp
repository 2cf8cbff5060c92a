#include "daemon/engine/files/words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace cellbench::engine {
namespace {

constexpr std::size_t quoted_bytes_max = 80;
constexpr std::size_t compared_bytes_max = 32;
constexpr std::size_t listed_words_max = 24;
constexpr std::size_t shared_part_min = 3;

bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7F'; }

/// Edits from one word to the other, where swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const std::string a = lower_case(from.substr(0, compared_bytes_max));
  const std::string b = lower_case(to.substr(0, compared_bytes_max));
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::vector<std::string> nearest_first(std::string_view word, const std::vector<std::string>& valid) {
  std::vector<std::pair<std::size_t, std::size_t>> ranks;
  ranks.reserve(valid.size());
  for (const std::string& each : valid) ranks.emplace_back(edit_distance(word, each), ranks.size());
  std::sort(ranks.begin(), ranks.end());
  ranks.resize(std::min(ranks.size(), listed_words_max));
  return mapped(ranks, [&](const auto& rank) { return valid[rank.second]; });
}

}  // namespace

bool same_word(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower_letter, lower_letter);
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string quote(std::string_view text) {
  std::size_t length = std::min(text.size(), quoted_bytes_max);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(shown.begin(), shown.end(), is_control, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

std::string joined(const std::vector<std::string>& words, std::string_view last) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += i + 1 == words.size() ? last : ", ";
    text += words[i];
  }
  return text;
}

std::optional<std::string> likely_meant(std::string_view word, const std::vector<std::string>& valid) {
  const std::vector<std::string> near = nearest_first(word, valid);
  if (near.empty()) return std::nullopt;
  if (edit_distance(word, near.front()) <= std::max(word.size(), near.front().size()) / 3)
    return near.front();
  const std::string lower = lower_case(word);
  for (const std::string& each : near) {
    const bool overlaps = contains(lower_case(each), lower) || contains(lower, lower_case(each));
    if (overlaps && std::min(each.size(), word.size()) >= shared_part_min) return each;
  }
  return std::nullopt;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& valid,
                       std::string_view plural) {
  if (valid.empty()) return fmt::format("There are no {} here.", plural);
  if (const auto meant = likely_meant(word, valid)) return fmt::format("Did you mean {}?", quote(*meant));
  return fmt::format("Valid {}, nearest first: {}.", plural, joined(nearest_first(word, valid)));
}

}  // namespace cellbench::engine
