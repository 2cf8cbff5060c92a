// The benches, and reserving them.
#include <algorithm>

#include "daemon/service/server/service.hpp"
#include "daemon/service/server/submission.hpp"

namespace cellbench::server {
namespace {

constexpr std::size_t reservation_text_max = 256;
constexpr Duration reservation_time_default = 1h;

/// The best of the benches that fit: one that nobody has reserved, and if possible an idle one.
std::string bench_to_reserve(const Context& context, const std::vector<std::string>& fitting) {
  const Json benches = context.scheduler.benches();
  const auto rank = [&](const std::string& name) {
    const Json& bench =
        *std::ranges::find_if(benches.items(), [&](const Json& each) { return each["name"].text() == name; });
    return std::tuple(!bench["reservation"].is_null(), !bench["problem"].is_null(), !bench["job"].is_null());
  };
  return std::ranges::min(fitting, {}, rank);
}

Response reserve_bench(Context& context, const Request& request) {
  const Json body = request.json();
  const http::Members members(body, {"bench", "requires", "note", "lease_ms"});
  const std::vector<std::string> fitting =
      fitting_benches(context.benches, {}, members.text("bench", reservation_text_max),
                      members.texts("requires", reservation_text_max, reservation_text_max));
  const Reservation& made =
      context.reservations.add({.bench = bench_to_reserve(context, fitting),
                                .user = request.user,
                                .note = members.text("note", reservation_text_max),
                                .lease_ms = members.integer("lease_ms", reservation_time_default / 1ms, 1,
                                                            reservation_time_max / 1ms)});
  context.scheduler.dispatch();
  return Response::json(made.json(), http::Status::created);
}

}  // namespace

void add_benches_service(Context& context) {
  const http::Parameter id{"id", "integer", "The reservation."};
  context.get(
      {.path = "/v1/benches",
       .name = "listBenches",
       .summary = "The benches, with their health, job and reservation.",
       .gives = "Benches",
       .handler = [&context](const Request&) { return Response::json(context.scheduler.benches()); }});
  context.post({.path = "/v1/benches/{name}/check",
                .name = "checkBench",
                .summary = "Run the bench's health check as soon as it has no job.",
                .parameters = {{"name", "string", "The bench."}},
                .gives = "Benches",
                .handler = [&context](const Request& request) {
                  context.scheduler.check(request.parameter("name"));
                  return Response::json(context.scheduler.benches());
                }});
  context.post({.path = "/v1/reservations",
                .name = "reserveBench",
                .summary = "Reserve a bench. The reservation waits for a job that is running there.",
                .takes = "ReservationRequest",
                .gives = "Reservation",
                .creates = true,
                .handler = [&context](const Request& request) { return reserve_bench(context, request); }});
  context.post({.path = "/v1/reservations/{id}/hold",
                .name = "holdReservation",
                .summary = "The reservation's events. It now lasts as long as this connection.",
                .parameters = {id},
                .gives = "text/event-stream",
                .handler = [&context](const Request& request) {
                  Reservation& reservation = context.reservations.at(request.integer("id"));
                  return context.events.stream(request, reservation.topic(),
                                               [&context, &reservation](http::Stream& stream) {
                                                 context.reservations.hold(reservation, stream);
                                               });
                }});
  context.post({.path = "/v1/reservations/{id}/renew",
                .name = "renewReservation",
                .summary = "Start the reservation's lease anew.",
                .parameters = {id},
                .gives = "Reservation",
                .handler = [&context](const Request& request) {
                  Reservation& reservation = context.reservations.at(request.integer("id"));
                  context.reservations.renew(reservation);
                  return Response::json(reservation.json());
                }});
  context.remove({.path = "/v1/reservations/{id}",
                  .name = "releaseReservation",
                  .summary = "End a reservation, whoever made it, and cancel its jobs.",
                  .parameters = {id},
                  .gives = "Reservation",
                  .handler = [&context](const Request& request) {
                    return Response::json(
                        context.scheduler.release(request.integer("id"), request.user + " released it."));
                  }});
}

}  // namespace cellbench::server
