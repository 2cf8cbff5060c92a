// An HTTP/1.1 server that no one client can hold up.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <vector>

#include "daemon/host/http/network.hpp"
#include "daemon/host/http/route.hpp"

namespace cellbench::http {

struct Limits {
  /// At this many, a new connection takes the place of the oldest that is not being answered.
  std::size_t connections = 512;
  /// Responses with slow work under way.
  std::size_t slow_jobs = 64;
  /// For a head to arrive, and for a client to take a piece of a response. A body gets three times as long.
  Duration timeout = 10s;
  /// What may wait to be sent to a stream's client. Past half of this, it misses what is only offered.
  std::size_t backlog_bytes = std::size_t{1} << 20;
  /// The large bodies of all requests that have no answer yet may take this together.
  std::size_t bodies_bytes = std::size_t{128} << 20;
  /// A body up to this size is not counted, so that uploads never keep out a small request.
  std::size_t small_body_bytes = 65536;
};

class Server {
 public:
  /// Sees each request before its body is read. It refuses by throwing, and may fill in who sent it.
  using Gate = std::function<void(Request&, const Route&)>;

  /// `loop` must not run after the server has gone.
  Server(Loop& loop, Gate gate, Limits limits = {});

  /// Before the loop runs. Of two routes that match, the earlier one counts.
  void add(Route route) { routes_.push_back(std::move(route)); }
  const std::vector<Route>& routes() const { return routes_; }
  /// Returns the address with the port that it got.
  Address listen(const Address& address, const TlsIdentity& tls = {});
  /// This raises Request::abandoned for all slow work, also for any that is yet to come.
  void abandon_work();

  std::size_t connection_count() const { return connections_.size(); }
  /// How many responses had each status.
  const std::map<Status, std::uint64_t>& answered() const { return answered_; }

 private:
  class Connection;

  void admit(std::shared_ptr<Socket> socket, const Address& address);

  Loop& loop_;
  Gate gate_;
  Limits limits_;
  std::vector<Route> routes_;
  std::list<std::shared_ptr<Connection>> connections_;
  std::size_t slow_jobs_ = 0;
  std::size_t bodies_bytes_ = 0;
  bool abandons_work_ = false;
  std::map<Status, std::uint64_t> answered_;
};

}  // namespace cellbench::http
