#include "daemon/service/server/tokens.hpp"

#include <algorithm>
#include <cctype>

#include "daemon/service/server/encoding.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::server {
namespace {

constexpr std::size_t token_name_max = 64;

Token token_of(const store::Row& row) {
  return {row[0].text(), row[1].text() == "run" ? http::Access::run : http::Access::read, row[2].integer(),
          row[3].text()};
}

}  // namespace

Tokens::Tokens(store::Database& database) : database_(database) {
  database_.migrate(
      "tokens",
      {"CREATE TABLE tokens (name TEXT PRIMARY KEY, access TEXT, created_ms INTEGER, hash TEXT UNIQUE)"});
}

std::string Tokens::create(const std::string& name, http::Access access) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("._-@").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (name.empty() || name.size() > token_name_max || !std::ranges::all_of(name, is_plain)) {
    fail(errors::bad_usage, "a token's name has 1 to {} letters, digits and . _ - @", token_name_max);
  }
  std::string secret = "cellbench_" + new_secret();
  if (database_.change("INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?)",
                       {name, access_name(access), wall_ms(), sha256_hex(secret)}) == 0) {
    fail(errors::bad_usage, "there is a token named '{}' already. Revoke it, or choose another name.", name);
  }
  return secret;
}

void Tokens::revoke(const std::string& name) {
  if (database_.change("DELETE FROM tokens WHERE name = ?", {name}) == 0) {
    fail(errors::bad_usage, "there is no token named '{}'. See `cellbench token list`.", name);
  }
}

std::vector<Token> Tokens::list() const {
  return mapped(database_.query("SELECT name, access, created_ms, hash FROM tokens ORDER BY name"), token_of);
}

std::optional<Token> Tokens::find(const std::string& hash) const {
  const auto rows =
      database_.query("SELECT name, access, created_ms, hash FROM tokens WHERE hash = ?", {hash});
  return rows.empty() ? std::nullopt : std::optional(token_of(rows[0]));
}

}  // namespace cellbench::server
