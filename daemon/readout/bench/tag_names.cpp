#include "daemon/readout/bench/tag_names.hpp"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "daemon/engine/files/words.hpp"

namespace cellbench::bench {
namespace {

constexpr std::size_t tag_name_size_max = 64;

/// A slip in a UID must not pass for a name, so a name does not look like one.
bool can_name_tag(std::string_view text) {
  constexpr std::size_t hex_size_max = 3;
  const std::string name = lower_case(text);
  const auto is_letter = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto fits = [&](char c) { return is_letter(c) || engine::is_digit(c) || c == '_' || c == '-'; };
  return !name.empty() && name.size() <= tag_name_size_max && is_letter(name.front()) &&
         std::ranges::all_of(name, fits) && !name.starts_with("e0") &&
         parse_hex(name).value_or(Bytes()).size() <= hex_size_max;
}

void check_tag_names(const BenchFile& file) {
  std::map<Bytes, std::string> names;
  for (const engine::Value& entry : file["tag_names"].items()) {
    if (!can_name_tag(entry.key()) || engine::same_word(entry.key(), "all")) {
      entry.fail(
          fmt::format("{} cannot name a tag. Use up to {} letters, digits, '_' and '-', from a letter on, "
                      "and neither `all` "
                      "nor what looks like a UID.",
                      engine::quote(entry.key()), tag_name_size_max));
    }
    if (const auto [known, is_new] = names.try_emplace(entry.bytes(), entry.key()); !is_new)
      entry.fail(fmt::format("this tag is named '{}' already. Keep one name.", known->second));
  }
}

void check_named_tag(const engine::Value& args, const BenchFile& file) {
  const engine::Value* const tag = find_item(args.items(), "uid", &engine::Value::key);
  if (tag != nullptr && tag->present() && tag->type() == engine::Schema::Type::text) uid_of(*tag, file);
}

}  // namespace

engine::Schema tag_schema(std::string name, std::string help) {
  return schema::one_of(std::move(name), std::move(help), {schema::uid(), schema::text()});
}

std::optional<iso15693::Uid> find_named_tag(std::string_view name, const BenchFile& file) {
  const engine::Value* const entry = engine::find_word(file["tag_names"].items(), name, &engine::Value::key);
  return entry != nullptr ? iso15693::Uid::parse(to_hex(entry->bytes())) : std::nullopt;
}

iso15693::Uid uid_of(const engine::Value& tag, const BenchFile& file) {
  if (tag.type() == engine::Schema::Type::uid) return iso15693::Uid::parse(to_hex(tag.bytes())).value();
  if (const auto uid = find_named_tag(tag.text(), file)) return *uid;
  if (!can_name_tag(tag.text())) {
    // The check of a UID says what is wrong with this one.
    engine::check({.kind = engine::Node::Kind::scalar, .position = tag.position(), .text = tag.text()},
                  schema::uid("uid"));
  }
  const std::vector<std::string> names = mapped(file["tag_names"].items(), &engine::Value::key);
  std::string advice = "Give its UID, or name it under `tag_names` in the bench file.";
  if (!names.empty()) advice = engine::suggestion(tag.text(), names, "names");
  if (engine::likely_meant(tag.text(), {"all"})) advice = "Did you mean 'all'?";
  tag.fail(fmt::format("no tag is named {}. {}", engine::quote(tag.text()), advice));
}

Section tag_names_section() {
  return {.field = schema::map("tag_names",
                               "UIDs by name. A name stands wherever a UID does, and reports show it.",
                               schema::uid()),
          .check = check_tag_names,
          .check_step = check_named_tag};
}

}  // namespace cellbench::bench
