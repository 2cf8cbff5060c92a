#include "daemon/service/server/reservations.hpp"

#include "hil_adapters/base/log.hpp"

namespace cellbench::server {

Json Reservation::json() const {
  return Json::object({{"id", id},
                       {"state", granted ? "granted" : "waiting"},
                       {"bench", bench},
                       {"user", user},
                       {"note", note},
                       {"until", time_json(until_ms)},
                       {"reason", Json()}});
}

Reservations::Reservations(const http::Loop& loop, store::Database& database, Events& events)
    : loop_(loop), database_(database), events_(events) {
  database_.migrate("reservations",
                    {"CREATE TABLE reservations (id INTEGER PRIMARY KEY AUTOINCREMENT, bench TEXT UNIQUE, "
                     "user TEXT, note TEXT, lease_ms INTEGER, until_ms INTEGER)"});
  for (const store::Row& row :
       database_.query("SELECT id, bench, user, note, lease_ms, until_ms FROM reservations")) {
    Reservation found{row[0].integer(), row[1].text(),    row[2].text(),
                      row[3].text(),    row[4].integer(), row[5].integer()};
    found.lease.renew(
        loop_.instant_of(found.until_ms != 0 ? found.until_ms : loop_.wall_ms() + found.lease_ms));
    all_.emplace(found.id, found);
  }
}

Reservation& Reservations::add(Reservation reservation) {
  if (const Reservation* other = of_bench(reservation.bench)) {
    http::refuse(http::Status::conflict, errors::bench_reserved,
                 "{} has reserved {}{}. Ask them, or end it with `cellbench reserve --release {}`.",
                 other->user, other->bench, other->note.empty() ? "" : " (" + other->note + ")", other->id);
  }
  reservation.until_ms = loop_.wall_ms() + reservation.lease_ms;
  reservation.lease.renew(loop_.instant_of(reservation.until_ms));
  reservation.id = database_.insert(
      "INSERT OR REPLACE INTO reservations VALUES (NULL, ?, ?, ?, ?, ?)",
      {reservation.bench, reservation.user, reservation.note, reservation.lease_ms, reservation.until_ms});
  logging::info("{} reserved {}", reservation.user, reservation.bench);
  events_.publish(reservation.topic(), "reservation", reservation.json());
  return all_.emplace(reservation.id, reservation).first->second;
}

void Reservations::store_end(Reservation& reservation, std::int64_t until_ms) {
  try {
    database_.change("UPDATE reservations SET until_ms = ? WHERE id = ?", {until_ms, reservation.id});
  } catch (const Error& error) {
    // A full disk must not end a reservation, and its queued jobs with it.
    logging::warning("the lease of reservation {} is not stored: {}", reservation.id, error.what());
  }
  reservation.until_ms = until_ms;
  events_.publish(reservation.topic(), "reservation", reservation.json());
}

void Reservations::renew(Reservation& reservation) {
  if (reservation.lease.held()) return;
  store_end(reservation, loop_.wall_ms() + reservation.lease_ms);
  reservation.lease.renew(loop_.instant_of(reservation.until_ms));
}

void Reservations::hold(Reservation& reservation, http::Stream& connection) {
  reservation.lease.hold(connection, loop_);
  store_end(reservation, 0);
}

void Reservations::grant(Reservation& reservation) {
  if (!std::exchange(reservation.granted, true))
    events_.publish(reservation.topic(), "reservation", reservation.json());
}

Json Reservations::remove(std::int64_t id, const std::string& reason) {
  const Reservation ended = at(id);
  all_.erase(id);
  try {
    database_.change("DELETE FROM reservations WHERE id = ?", {id});
  } catch (const Error& error) {
    // A full disk must not keep a bench locked. After a restart the row's lease runs out.
    logging::warning("the end of reservation {} is not stored: {}", id, error.what());
  }
  logging::info("the reservation of {} ended: {}", ended.bench, reason);
  Json json = ended.json();
  json.set("state", "ended");
  json.set("reason", reason);
  events_.publish(ended.topic(), "reservation", json);
  events_.close(ended.topic());
  return json;
}

Reservation& Reservations::at(std::int64_t id) {
  const auto found = all_.find(id);
  if (found != all_.end()) return found->second;
  http::refuse(http::Status::not_found, errors::reservation_ended,
               "there is no reservation {}. It has ended, or never was.", id);
}

Reservation* Reservations::of_bench(const std::string& bench) {
  for (auto& [id, reservation] : all_) {
    if (reservation.bench == bench) return &reservation;
  }
  return nullptr;
}

}  // namespace cellbench::server
