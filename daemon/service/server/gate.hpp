// Who may do what. Every request of every service passes here before its body is read.
#pragma once

#include <deque>
#include <map>
#include <string>

#include "daemon/service/server/encoding.hpp"
#include "daemon/service/server/tokens.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode unauthorized{"unauthorized", Blame::input};
inline constexpr ErrorCode forbidden{"forbidden", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::server {

class Gate {
 public:
  Gate(store::Database& database, std::int64_t requests_per_s)
      : tokens_(database), requests_per_s_(requests_per_s) {}

  /// Fills in the request's user and credential, or throws a Refusal.
  void admit(http::Request& request, const http::Route& route);
  /// Whether what `admit` accepted has not been revoked since.
  bool still_admits(const std::string& credential) const;
  http::Access access_of(const http::Request& request) const;

  /// A browser's links, frames and EventSource cannot send a token, so it gets a cookie. That only ever
  /// reads: a browser attaches it by itself, so it must not be enough to change anything.
  /// These two return the value of a Set-Cookie header.
  std::string open_session(const http::Request& request);
  std::string close_session(const http::Request& request);

 private:
  struct Session {
    std::string hash;
    std::string credential;
    Instant end;
  };

  std::string credential_of_session(const http::Request& request) const;
  void count_request(const Token& token);

  Tokens tokens_;
  std::int64_t requests_per_s_;
  std::deque<Session> sessions_;
  std::map<std::string, Instant> paid_until_;  ///< By token: when its requests so far are within the rate.
};

}  // namespace cellbench::server
