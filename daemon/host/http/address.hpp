#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cellbench::http {

/// A Unix socket, or a host and port.
struct Address {
  std::string path;
  std::string host;  ///< Without brackets.
  std::uint16_t port = 0;
  bool tls = false;

  /// A path, HOST:PORT, [IPV6]:PORT, or one of those two after http:// or https://. HOST:PORT alone means TLS
  /// anywhere but on loopback. Fails with `bad_usage`.
  static Address parse(std::string_view text);

  bool is_unix() const { return !path.empty(); }
  /// As a Host header has it.
  std::string authority() const;
  /// The path or URL.
  std::string text() const;
};

/// Judged by the name alone: localhost, 127.0.0.0/8 or ::1.
bool is_loopback(const std::string& host);

}  // namespace cellbench::http
