// Requests and responses, as plain data.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "daemon/host/json.hpp"
#include "hil_adapters/base/stop.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode not_found{"not_found", Blame::input};
inline constexpr ErrorCode wrong_method{"wrong_method", Blame::input};
inline constexpr ErrorCode request_too_large{"request_too_large", Blame::input};
inline constexpr ErrorCode request_too_slow{"request_too_slow", Blame::bench};
inline constexpr ErrorCode too_many_requests{"too_many_requests", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::http {

enum class Status : std::uint16_t {
  go_on = 100,
  ok = 200,
  created = 201,
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  request_timeout = 408,
  conflict = 409,
  content_too_large = 413,
  unprocessable = 422,
  too_many_requests = 429,
  headers_too_large = 431,
  internal_error = 500,
  unavailable = 503,
  insufficient_storage = 507,
};

/// By name. Those that were received have their names in lower case, and repeats joined by commas.
using Headers = std::map<std::string, std::string>;

/// An error with its own status. A handler's other Errors give 400 if they blame the input, and else 500.
class Refusal : public Error {
 public:
  Refusal(Status status, ErrorCode code, const std::string& message)
      : Error(code, message), status_(status) {}
  Status status() const { return status_; }

 private:
  Status status_;
};

template <typename... Args>
[[noreturn]] void refuse(Status status, ErrorCode code, fmt::format_string<Args...> message, Args&&... args) {
  throw Refusal(status, code, fmt::format(message, std::forward<Args>(args)...));
}

/// This refuses with 429 if an `errno` says that the host is out of descriptors or memory. A file that could
/// not be opened for that reason must not pass for one that is absent.
void refuse_if_exhausted(int number);

struct Request {
  std::string method = "GET";
  std::string path;                               ///< Still percent-encoded, and without the query.
  std::map<std::string, std::string> parameters;  ///< The query's, and the path's `{names}`; decoded.
  Headers headers;
  std::string body;

  std::string peer;    ///< See Socket::peer.
  bool local = false;  ///< It came through a Unix socket.
  bool tls = false;
  std::string user;        ///< Who sent it, as the server's gate found.
  std::string credential;  ///< What the gate knows them by, to check again during a stream.
  /// The server raises this when the client has gone or it is stopping itself. Slow work may then give up.
  std::shared_ptr<const StopFlag> abandoned = std::make_shared<StopFlag>();

  /// These two give nothing for a name that is absent.
  std::string header(const std::string& lower_case_name) const;
  std::string parameter(const std::string& name) const;
  /// Fails with `bad_request` unless the parameter is absent or a whole number from `min` to `max`.
  std::int64_t integer(const std::string& name, std::int64_t fallback = 0, std::int64_t min = 0,
                       std::int64_t max = INT64_MAX) const;
  /// The body, parsed. An empty one is an empty object.
  Json json() const;
};

/// A body that goes on for as long as either side likes.
class Stream {
 public:
  virtual ~Stream() = default;
  /// Never waits. A client that falls too far behind is dropped.
  virtual void write(std::string_view data) = 0;
  /// A client that is behind misses `data`, and keeps its stream.
  virtual void offer(std::string_view data) { write(data); }
  /// Closes after what has been written.
  virtual void end() = 0;
  /// `action` runs once when the stream has closed, for whatever reason, and never from within a call.
  virtual void on_close(std::function<void()> action) = 0;
};

/// A server-sent event. `data` is one line.
std::string event_text(std::string_view name, std::string_view data);

struct Response {
  using Sequel = std::function<Response()>;

  Status status = Status::ok;
  Headers headers;
  std::string body;
  /// Each of these three takes the place of `body`.
  std::filesystem::path file;
  std::function<void(const std::shared_ptr<Stream>&)> stream;
  /// Slow work, for another thread. What it returns runs on the loop again, and makes the response.
  std::function<Sequel()> work;

  static Response of(std::string content_type, std::string body);
  static Response json(const Json& value, Status status = Status::ok);
  /// `{"error": {"code", "message", "blame"}}`.
  static Response refusal(const Error& error);
  static Response events(std::function<void(const std::shared_ptr<Stream>&)> opened);
};

std::string percent_encoded(std::string_view text);
/// Fails with `bad_request`.
std::string percent_decoded(std::string_view text);
using cellbench::split;

}  // namespace cellbench::http
