#pragma once

#include <memory>

#include "daemon/host/http/message.hpp"
#include "daemon/host/http/network.hpp"
#include "daemon/service/server/encoding.hpp"

namespace cellbench::server {

/// A client's claim. It lasts while a connection holds it, and otherwise until its time is up.
class Lease {
 public:
  Lease() : Lease(Instant::max()) {}
  explicit Lease(Instant end) : state_(std::make_shared<State>(State{end})) {}

  void renew(Instant end) { state_->end = end; }
  bool held() const { return state_->holders > 0; }
  bool expired(Instant now) const { return !held() && now > state_->end; }

  /// From now on it ends with the connection, but for a moment in which the client may come back.
  void hold(http::Stream& connection, const http::Loop& loop) {
    ++state_->holders;
    connection.on_close([state = state_, &loop] {
      --state->holders;
      state->end = loop.now() + 2s;
    });
  }

 private:
  struct State {
    Instant end;
    int holders = 0;
  };
  std::shared_ptr<State> state_;
};

}  // namespace cellbench::server
