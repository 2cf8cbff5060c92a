// Benches that engineers have taken out of the queue's reach.
#pragma once

#include <map>

#include "daemon/service/server/events.hpp"
#include "daemon/service/server/lease.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode bench_reserved{"bench_reserved", Blame::bench};
inline constexpr ErrorCode reservation_ended{"reservation_ended", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::server {

struct Reservation {
  std::int64_t id = 0;
  std::string bench;
  std::string user;
  std::string note;
  std::int64_t lease_ms = 0;
  std::int64_t until_ms = 0;  ///< Zero once a connection has held it.
  Lease lease;
  bool granted = false;  ///< What ran on the bench when it was made has ended.

  Topic topic() const { return {Topic::Kind::reservation, id}; }
  /// The API's `Reservation`.
  Json json() const;
};

class Reservations {
 public:
  /// Takes up those of the last start. One that a connection held gets its whole lease to come back in.
  Reservations(const http::Loop& loop, store::Database& database, Events& events);

  /// Refuses if the bench is reserved already.
  Reservation& add(Reservation reservation);
  void renew(Reservation& reservation);
  void hold(Reservation& reservation, http::Stream& connection);
  void grant(Reservation& reservation);
  /// Returns it as it ended.
  Json remove(std::int64_t id, const std::string& reason);

  /// Refuses with 404.
  Reservation& at(std::int64_t id);
  Reservation* of_bench(const std::string& bench);
  const std::map<std::int64_t, Reservation>& all() const { return all_; }

 private:
  void store_end(Reservation& reservation, std::int64_t until_ms);

  const http::Loop& loop_;
  store::Database& database_;
  Events& events_;
  std::map<std::int64_t, Reservation> all_;
};

}  // namespace cellbench::server
