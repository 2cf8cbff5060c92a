// An event loop and byte streams. Only network.cpp sees Asio.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/host/http/address.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode listen_failed{"listen_failed", Blame::bench};
inline constexpr ErrorCode bad_certificate{"bad_certificate", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::http {

using Action = std::function<void()>;

/// Every callback of this library runs on the thread that calls `run`, one at a time. One that throws is
/// logged, and the loop goes on. The loop is also the clock of all that runs on it: `now`, `wall_ms` and
/// `after` are its only way to the time, so that a test can put its own in their place.
class Loop {
 public:
  Loop();
  virtual ~Loop();

  /// Deadlines use `now`, which does not move when the host's clock is set.
  virtual Instant now() const { return steady_now(); }
  /// What is stored or shown uses milliseconds since 1970.
  virtual std::int64_t wall_ms() const { return cellbench::wall_ms(); }
  /// A stored time stands for this deadline.
  Instant instant_of(std::int64_t time_ms) const { return now() + (time_ms - wall_ms()) * 1ms; }

  /// Until `stop`.
  void run();
  /// Runs one callback, or none if `limit` passes first.
  void run_one(Duration limit);
  void stop();

  /// From any thread.
  void post(Action action);
  virtual void after(Duration delay, Action action);
  void every(Duration interval, const Action& action);
  /// Runs `work`, which must not throw, on another thread, and then what it returns on this one.
  void offload(std::function<Action()> work);
  void on_signals(const std::vector<int>& numbers, const Action& action);

  struct State;
  State& state() { return *state_; }

 private:
  std::unique_ptr<State> state_;
};

/// A connection, with at most one read and one write under way.
class Socket {
 public:
  virtual ~Socket() = default;
  /// `done` gets some bytes, or none at the end.
  virtual void read(std::function<void(std::string_view)> done) = 0;
  /// `done` learns whether all was written.
  virtual void write(std::string data, std::function<void(bool)> done) = 0;
  /// Tells the peer that nothing more will come.
  virtual void end_writing() = 0;
  virtual void close() = 0;
  /// This asks without reading. Over TCP, a peer that has only ended its writing looks the same.
  virtual bool has_hung_up() = 0;
  /// From now on the peer may leave data unread for any time, and the caller must ask `has_vanished`.
  virtual void allow_stalls() = 0;
  /// The peer's host has acknowledged nothing for 30 s, though it was asked.
  virtual bool has_vanished() = 0;
  /// The IP address at the other end, or the user's name on a Unix socket.
  virtual std::string peer() = 0;
};

/// Takes over one end of a Unix socket pair.
std::shared_ptr<Socket> adopt(Loop& loop, const Descriptor& socket);

/// PEM files. Both are empty for no TLS.
struct TlsIdentity {
  std::filesystem::path certificate;
  std::filesystem::path key;
};

/// Accepts connections for as long as the loop lives. A Unix socket is made for its owner and group, in
/// place of one that nobody listens on. Returns the address with the port that it got.
Address listen(Loop& loop, Address address, const TlsIdentity& tls,
               std::function<void(std::shared_ptr<Socket>)> accepted);

/// `done` gets a socket, or null and the reason. TLS trusts `authority`, or the system's list if it is empty.
void connect(Loop& loop, const Address& address, const std::filesystem::path& authority,
             std::function<void(std::shared_ptr<Socket>, const std::string&)> done);

}  // namespace cellbench::http
