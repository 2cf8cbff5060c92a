#include "daemon/service/server/gate.hpp"

#include <algorithm>

#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::server {
namespace {

constexpr Duration session_time = 12h;
constexpr std::ptrdiff_t sessions_per_token_max = 64;
constexpr Duration burst_time = 2s;

/// Browsers set these two headers, and no page can. A link from elsewhere may still lead to an open page.
void refuse_other_sites(const http::Request& request, const http::Route& route) {
  const std::string origin = request.header("origin");
  const std::string host = request.header("host");
  const std::string site = request.header("sec-fetch-site");
  const bool foreign = (!origin.empty() && origin != "http://" + host && origin != "https://" + host) ||
                       (!site.empty() && site != "same-origin" && site != "none");
  if (foreign && route.access != http::Access::open)
    http::refuse(http::Status::forbidden, errors::forbidden, "another site's page may not use this server.");
}

/// Cookies do not tell ports apart, so each server on a host has a name of its own.
std::string cookie_name(const http::Request& request) {
  return "cellbench_" + sha256_hex(request.header("host")).substr(0, 8);
}

std::string session_hash(const http::Request& request) {
  const std::string cookies = request.header("cookie");
  const std::string start = cookie_name(request) + '=';
  for (std::string_view cookie : http::split(cookies, ';')) {
    if (cookie.starts_with(' ')) cookie.remove_prefix(1);
    if (cookie.starts_with(start)) return sha256_hex(cookie.substr(start.size()));
  }
  return {};
}

std::string cookie_header(const http::Request& request, const std::string& value, Duration life) {
  return fmt::format("{}={}; Path=/; Max-Age={}; HttpOnly; SameSite=Strict{}", cookie_name(request), value,
                     life / 1s, request.tls ? "; Secure" : "");
}

std::string bearer_hash(const http::Request& request) {
  constexpr std::string_view scheme = "bearer ";
  const std::string given = request.header("authorization");
  return engine::same_word(given.substr(0, scheme.size()), scheme) ? sha256_hex(given.substr(scheme.size()))
                                                                   : "";
}

}  // namespace

void Gate::admit(http::Request& request, const http::Route& route) {
  refuse_other_sites(request, route);
  if (route.access == http::Access::open) return;
  if (request.local) {
    request.user = request.peer;
    return;
  }
  const bool by_cookie = !request.headers.contains("authorization") && route.access == http::Access::read &&
                         route.method == "GET";
  const std::optional<Token> token =
      tokens_.find(by_cookie ? credential_of_session(request) : bearer_hash(request));
  if (!token) {
    http::refuse(http::Status::unauthorized, errors::unauthorized,
                 "this needs a valid token. Make one on the server with `cellbench token create`, and give "
                 "it in CELLBENCH_TOKEN, or as 'Authorization: Bearer TOKEN'.");
  }
  count_request(*token);
  if (token->access < route.access)
    http::refuse(http::Status::forbidden, errors::forbidden,
                 "the token '{}' may only read. Use one with run access.", token->name);
  request.user = token->name;
  request.credential = token->hash;
}

void Gate::count_request(const Token& token) {
  const Instant now = steady_now();
  Instant& paid_until = paid_until_[token.name];
  if (paid_until > now + burst_time) {
    http::refuse(http::Status::too_many_requests, errors::too_many_requests,
                 "a token may make {} requests a second. Try again in a second.", requests_per_s_);
  }
  paid_until = std::max(paid_until, now) + Duration(1s) / requests_per_s_;
}

bool Gate::still_admits(const std::string& credential) const {
  return credential.empty() || tokens_.find(credential);
}

http::Access Gate::access_of(const http::Request& request) const {
  return request.local ? http::Access::run : tokens_.find(bearer_hash(request)).value_or(Token()).access;
}

std::string Gate::credential_of_session(const http::Request& request) const {
  const std::string hash = session_hash(request);
  const auto found = std::ranges::find(sessions_, hash, &Session::hash);
  return found != sessions_.end() && steady_now() < found->end ? found->credential : "";
}

std::string Gate::open_session(const http::Request& request) {
  while (!sessions_.empty() && sessions_.front().end < steady_now()) sessions_.pop_front();
  const auto is_own = [&](const Session& each) { return each.credential == request.credential; };
  if (std::ranges::count_if(sessions_, is_own) >= sessions_per_token_max) {
    sessions_.erase(std::ranges::find_if(sessions_, is_own));
  }
  const std::string secret = new_secret();
  sessions_.push_back({sha256_hex(secret), request.credential, steady_now() + session_time});
  return cookie_header(request, secret, session_time);
}

std::string Gate::close_session(const http::Request& request) {
  std::erase_if(sessions_, [hash = session_hash(request)](const Session& each) { return each.hash == hash; });
  return cookie_header(request, "", 0s);
}

}  // namespace cellbench::server
