#pragma once

#include <memory>
#include <string>
#include <utility>

#include "daemon/passport/mqtt/client.hpp"

struct ssl_ctx_st;

namespace cellbench::gateway {

/// TLS towards a broker. It is our own, because libmosquitto's does not say why a handshake failed.
class TlsContext {
 public:
  /// Fails with `bad_certificate`.
  explicit TlsContext(const Broker& broker);
  TlsContext(const TlsContext&) = delete;
  TlsContext& operator=(const TlsContext&) = delete;

  ssl_ctx_st* handle() const { return context_.get(); }
  bool has_refusal() const { return !refusal_.empty(); }
  /// Why either side refused the other since the last call, or nothing.
  std::string take_refusal() { return std::exchange(refusal_, {}); }

 private:
  void load_files(const Broker& broker);

  std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> context_;
  std::string refusal_;
};

/// Writes a self-signed certificate and its key into one PEM file. It is for `host`, an IP address, and is
/// valid for the day up to `end` from now.
void write_trial_certificate(const std::filesystem::path& path, const std::string& host, Duration end);

}  // namespace cellbench::gateway
