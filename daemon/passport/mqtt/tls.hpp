#pragma once

#include <memory>
#include <string>
#include <utility>

#include "daemon/passport/mqtt/client.hpp"

struct ssl_ctx_st;

namespace cellbench::gateway {

/// This context checks the broker's certificate. Unlike libmosquitto's, it says why a handshake failed.
class TlsContext {
 public:
  /// Fails with `bad_certificate`.
  explicit TlsContext(const Broker& broker);
  TlsContext(const TlsContext&) = delete;
  TlsContext& operator=(const TlsContext&) = delete;

  ssl_ctx_st* handle() const { return context_.get(); }
  bool has_refusal() const { return !refusal_.empty(); }
  /// Returns why either side refused the other since the last call, or an empty text.
  std::string take_refusal() { return std::exchange(refusal_, {}); }

 private:
  void load_files(const Broker& broker);

  std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> context_;
  std::string refusal_;
};

}  // namespace cellbench::gateway
