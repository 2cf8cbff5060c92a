#include "daemon/service/server/encoding.hpp"

#include <openssl/evp.h>
#include <openssl/sha.h>

#include <fmt/format.h>
#include <array>

#include "hil_adapters/base/random.hpp"

namespace cellbench::server {
namespace {

using Bits256 = std::array<std::uint8_t, SHA256_DIGEST_LENGTH>;

std::string hex_of(const Bits256& bits) { return fmt::format("{:02x}", fmt::join(bits, "")); }

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

}  // namespace

Json time_json(std::int64_t time_ms) {
  return time_ms == 0 ? Json() : Json(date_text(time_ms, Fraction::milliseconds));
}

Json text_json(const std::string& text) { return text.empty() ? Json() : Json(text); }

std::string sha256_hex(std::string_view data) {
  Bits256 digest{};
  SHA256(bytes_of(data), data.size(), digest.data());
  return hex_of(digest);
}

std::string new_secret() {
  Bits256 secret{};
  SystemRandom().fill(secret);
  return hex_of(secret);
}

std::string to_base64(std::string_view data) {
  std::string text((data.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()), bytes_of(data),
                              static_cast<int>(data.size())));
  return text;
}

std::string from_base64(std::string_view text) {
  const std::size_t padding = text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0;
  std::string data(text.size() / 4 * 3, '\0');
  if (text.size() % 4 != 0 || text.find('=') < text.size() - padding ||
      EVP_DecodeBlock(reinterpret_cast<unsigned char*>(data.data()), bytes_of(text),
                      static_cast<int>(text.size())) != static_cast<int>(data.size())) {
    fail(errors::bad_request, "'base64' takes Base64 with padding and without line breaks.");
  }
  data.resize(data.size() - padding);
  return data;
}

}  // namespace cellbench::server
