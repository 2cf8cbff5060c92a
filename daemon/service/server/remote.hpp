// A server, as the commands see it.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "daemon/host/http/client.hpp"
#include "daemon/service/server/job.hpp"

namespace cellbench::server {

/// Once the server has answered, every call rides out its restart by trying again for a while. A refusal
/// becomes an Error with the server's code and message.
class Remote {
 public:
  explicit Remote(http::Client client) : client_(std::move(client)) {}

  /// For a request that is safe to repeat.
  Json call(const std::string& method, const std::string& path, const Json& body = {},
            http::Headers headers = {});
  /// For one that is not.
  Json call_once(const std::string& method, const std::string& path, const Json& body);
  /// Passes a stream's events to `handler` until that returns false.
  void listen(const std::string& method, const std::string& path,
              const std::function<bool(std::string_view name, const Json& data)>& handler);
  /// Copies a job's files into `folder`. Returns how many there were.
  std::size_t download(JobId job, const std::filesystem::path& folder);

  /// `action` runs ten times a second during a call, and ends the call by throwing.
  void while_waiting(std::function<void()> action) { client_.while_waiting = std::move(action); }

 private:
  void persist(const std::function<void()>& attempt);
  http::Response send(const http::Request& request, const std::function<void(std::string_view)>& sink = {});

  http::Client client_;
  bool reached_ = false;
  Instant last_heard_;
};

}  // namespace cellbench::server
