// Tokens for TCP. Only their SHA-256 is stored: with 256 random bits in each, that needs no salt.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/host/database.hpp"
#include "daemon/host/http/route.hpp"

namespace cellbench::server {

struct Token {
  std::string name;
  http::Access access = http::Access::read;
  std::int64_t created_ms = 0;
  std::string hash;
};

inline const char* access_name(http::Access access) { return access == http::Access::run ? "run" : "read"; }

class Tokens {
 public:
  explicit Tokens(store::Database& database);

  /// Returns the secret, which cannot be had again. These two fail with `bad_usage`.
  std::string create(const std::string& name, http::Access access);
  void revoke(const std::string& name);

  std::vector<Token> list() const;
  std::optional<Token> find(const std::string& hash) const;

 private:
  store::Database& database_;
};

}  // namespace cellbench::server
