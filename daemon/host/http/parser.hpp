// HTTP/1.1 messages are read from bytes here, and responses written. Only parser.cpp sees Beast.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "daemon/host/http/message.hpp"

namespace cellbench::http {

inline constexpr std::uint32_t header_bytes_max = 16384;

/// One message.
class Parser {
 public:
  enum class Side : std::uint8_t { request, response };

  struct Message {
    std::string method;
    std::string target;
    int status = 0;
    Headers headers;
    std::optional<std::uint64_t> length;  ///< The body's, if the head gives it.
    std::string body;                     ///< What has come since the caller last took it.
    bool head_done = false;
    bool done = false;
    bool keep_alive = false;
  };

  explicit Parser(Side side);
  ~Parser();

  /// Takes what it can off the front of `input`, but stops after the head. Throws a Refusal.
  void take(std::string& input);
  /// The connection has closed, which ends a body of no stated length.
  void close();
  Message& message() { return message_; }

  class Engine;

 private:
  Message message_;
  std::unique_ptr<Engine> engine_;
};

/// A head is the status line, the headers and the empty line after them.
std::string response_head(Status status, const Headers& headers = {});

}  // namespace cellbench::http
