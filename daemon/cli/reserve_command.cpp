#include "daemon/cli/remote_options.hpp"
#include "daemon/service/server/reservations.hpp"
#include "daemon/service/server/submission.hpp"
#include "reports/text.hpp"

namespace cellbench::cli {
namespace {

using server::Json;

/// For the holder to connect, at first and after the server restarts.
constexpr Duration held_reservation_lease = 30s;

void print_reservation(const Json& reservation) {
  const std::string until =
      reservation["until"].is_null() ? "this command ends" : reservation["until"].text();
  fmt::print("Reservation {}: {} is yours until {}{}.\n", reservation["id"].integer(),
             reports::printable(reservation["bench"].text()), until,
             reservation["state"].text() == "waiting" ? ", once what runs there has ended" : "");
  std::fflush(stdout);
}

int hold_reservation(server::Remote& remote, const std::string& path, StopFlag& stop) {
  Json last;
  remote.while_waiting([&stop] { stop.check(); });
  try {
    remote.listen("POST", path + "/hold", [&](std::string_view, const Json& reservation) {
      const bool ended = reservation["state"].text() == "ended";
      if (!ended && reservation["state"].text() != last["state"].text()) print_reservation(reservation);
      last = reservation;
      return !ended;
    });
  } catch (const Stopped&) {
    stop.clear();
    remote.call_once("DELETE", path, {});
    throw;
  }
  fail(errors::reservation_ended, "the reservation has ended: {}", reports::printable(last["reason"].text()));
}

int reserve_remote_bench(const Arguments& arguments) {
  server::Remote remote = chosen_server(arguments);
  const auto path_of = [](std::uint64_t id) { return fmt::format("/v1/reservations/{}", id); };
  if (arguments.has("--release")) {
    remote.call_once("DELETE", path_of(arguments.integer("--release", 0)), {});
    return 0;
  }
  if (arguments.has("--renew")) {
    print_reservation(remote.call("POST", path_of(arguments.integer("--renew", 0)) + "/renew"));
    return 0;
  }
  const std::optional<Duration> time = chosen_time(arguments, "--for", 1s, server::reservation_time_max);
  StopFlag& stop = stop_on_signals();
  const Json made =
      remote.call_once("POST", "/v1/reservations",
                       Json::object({{"bench", arguments.text("BENCH")},
                                     {"requires", arguments.list("--require")},
                                     {"note", arguments.text("--note")},
                                     {"lease_ms", time.value_or(held_reservation_lease) / 1ms}}));
  if (!time) return hold_reservation(remote, path_of(made["id"].integer()), stop);
  print_reservation(made);
  return 0;
}

}  // namespace

Command reserve_command() {
  return {
      .name = "reserve",
      .summary = "Keep a server's bench for yourself",
      .details =
          "Without --for, the reservation lasts until this command ends. Meanwhile the bench runs only jobs\n"
          "submitted with --reservation ID, and its adapter is free for `cellbench run` on its host.",
      .options =
          with_server_options({{"BENCH", "", "The bench's name (default: any)"},
                               {"--require", "CAPABILITY", "Any bench that has it", false, true},
                               {"--for", "TIME", "Return at once, and keep the bench this long, such as 2h"},
                               {"--note", "TEXT", "Tell others why"},
                               {"--renew", "ID", "Start a reservation's time anew"},
                               {"--release", "ID", "End a reservation"}}),
      .run = reserve_remote_bench};
}

}  // namespace cellbench::cli
