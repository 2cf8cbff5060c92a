// A blocking HTTP client, with a connection for each request.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "daemon/host/http/address.hpp"
#include "daemon/host/http/message.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode server_unreachable{"server_unreachable", Blame::bench};
inline constexpr ErrorCode connection_lost{"connection_lost", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::http {

struct Client {
  Address address;
  std::string token;                ///< Sent as a bearer token, unless empty.
  std::filesystem::path authority;  ///< The certificate to trust; if empty, the system's list.
  Duration timeout = 30s;           ///< For each piece of the answer.
  /// Optional. Runs ten times a second during a request, and ends it by throwing.
  std::function<void()> while_waiting;

  /// Takes the method, path (with its query), headers and body of `request`. The body of a 2xx answer goes
  /// to `sink` piece by piece, if there is one. Fails with `server_unreachable` if nothing was sent, and
  /// with `connection_lost` if no whole answer came.
  Response send(const Request& request, const std::function<void(std::string_view)>& sink = {}) const;
};

/// Splits a stream into server-sent events, as `event_text` writes them.
class EventReader {
 public:
  using Handler = std::function<void(std::string_view name, const Json& data)>;
  explicit EventReader(Handler handler) : handler_(std::move(handler)) {}
  void operator()(std::string_view piece);

 private:
  Handler handler_;
  std::string pending_;
  std::string name_;
};

}  // namespace cellbench::http
