#include "daemon/readout/bench/secrets.hpp"

#include <algorithm>

#include "daemon/engine/files/encoding.hpp"

namespace cellbench::bench {
namespace {

void read_secret(const engine::Value& value, std::span<std::uint8_t> secret) {
  std::optional<Bytes> bytes = parse_hex(value.text());
  if (!bytes || bytes->size() != secret.size()) {
    if (!value.names_file()) {
      value.fail(fmt::format(
          "this is neither {} hex digits nor the name of a file. `cellbench tag keygen` makes one.",
          2 * secret.size()));
    }
    bytes = parse_secret(value.content(secret_file_limit), secret.size());
    if (!bytes)
      value.fail(
          fmt::format("{} must hold {} hex digits and nothing else.", value.text(), 2 * secret.size()));
  }
  std::ranges::copy(*bytes, secret.begin());
}

}  // namespace

std::optional<Bytes> parse_secret(std::string_view content, std::size_t size) {
  std::string text;
  try {
    text = engine::decode_text(content, nullptr);
  } catch (const Error&) {
    return std::nullopt;
  }
  std::erase_if(text, [](char c) { return c == '\n' || c == '\t' || c == ' '; });
  std::optional<Bytes> bytes = parse_hex(text);
  return bytes && bytes->size() == size ? bytes : std::nullopt;
}

engine::Schema aes_key_schema() {
  return schema::text("key", "A file of 32 hex digits, or the digits themselves.");
}

engine::Schema aes_slot_schema() {
  return schema::integer("slot", "Which of the tag's keys it is.", 0, ntag5::aes_slot_count - 1)
      .with_default("0");
}

ntag5::AesKey read_aes_key(const engine::Value& object) {
  ntag5::AesKey key{.slot = object["slot"].as<std::uint8_t>()};
  read_secret(object["key"], key.bytes);
  return key;
}

engine::Schema passwords_schema(std::string help) {
  std::vector<engine::Schema> keys;
  keys.reserve(ntag5::password_names.size());
  for (const ntag5::NamedPassword& password : ntag5::password_names) {
    // The bench never destroys a tag, so it has no reason to know that password.
    if (password.id == ntag5::PasswordId::destroy) continue;
    keys.push_back(schema::text(std::string(password.name), "A file of 8 hex digits, or the digits."));
  }
  return schema::object("passwords", std::move(help), std::move(keys));
}

std::map<ntag5::PasswordId, ntag5::Password> read_passwords(const engine::Value& passwords) {
  std::map<ntag5::PasswordId, ntag5::Password> read;
  for (const engine::Value& given : passwords.items()) {
    if (!given.present()) continue;
    read_secret(given,
                read[std::ranges::find(ntag5::password_names, given.key(), &ntag5::NamedPassword::name)->id]);
  }
  return read;
}

}  // namespace cellbench::bench
