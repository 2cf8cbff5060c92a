#include "daemon/service/server/settings.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <thread>

#include "daemon/service/server/retention.hpp"
#include "daemon/service/server/service.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::embedded {
std::string_view api_schemas();
}

namespace cellbench::errors {
inline constexpr ErrorCode state_in_use{"state_in_use", Blame::bench};
}

namespace cellbench::server {
namespace {

/// For the last events to reach their clients.
constexpr Duration farewell_time = 100ms;
/// A daemon that was just killed may take a moment to let go.
constexpr Duration state_lock_timeout = 1s;

Descriptor lock_state(const std::filesystem::path& state) {
  make_state_folder(state);
  make_state_folder(state / "locks");
  Descriptor lock(open((state / "locks/server").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600));
  if (!lock) fail(errors::bad_usage, "cannot use {} for --state: {}.", state.string(), std::strerror(errno));
  const Instant deadline = steady_now() + state_lock_timeout;
  while (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
    if (steady_now() > deadline) {
      fail(errors::state_in_use, "another server is using {}. Stop it, or choose another --state.",
           state.string());
    }
    std::this_thread::sleep_for(10ms);
  }
  return lock;
}

void check_addresses(const Settings& settings) {
  for (const http::Address& address : settings.addresses) {
    if (!address.is_unix() && !address.tls && !http::is_loopback(address.host)) {
      fail(errors::bad_usage, "{} would carry tokens in the clear. Anywhere but on loopback, use https://.",
           address.text());
    }
    if (address.tls && (settings.tls.certificate.empty() || settings.tls.key.empty())) {
      fail(errors::bad_usage, "{} needs TLS. Give --tls-cert and --tls-key, or listen on 127.0.0.1.",
           address.text());
    }
  }
}

/// Clients must leave the descriptors that the database, the benches' locks and the workers need.
http::Limits limits_within_descriptors(std::size_t benches) {
  constexpr std::size_t own_descriptors = 32;
  constexpr std::size_t connections_min = 8;
  http::Limits limits;
  rlimit descriptors{};
  if (getrlimit(RLIMIT_NOFILE, &descriptors) != 0) return limits;
  const std::size_t kept = own_descriptors + 2 * benches;
  if (descriptors.rlim_cur >= kept + limits.connections) return limits;
  limits.connections = std::max<std::size_t>(descriptors.rlim_cur, kept + connections_min) - kept;
  logging::warning("{} descriptors allow only {} connections. Raise `ulimit -n` or LimitNOFILE.",
                   descriptors.rlim_cur, limits.connections);
  return limits;
}

std::vector<int> stop_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then a full disk, for the workers too.
  const bool under_nohup = std::signal(SIGHUP, SIG_IGN) == SIG_IGN;
  return under_nohup ? std::vector{SIGINT, SIGTERM} : std::vector{SIGINT, SIGTERM, SIGHUP};
}

}  // namespace

void make_state_folder(const std::filesystem::path& state) {
  std::error_code problem;
  if (std::filesystem::create_directories(state, problem))
    std::filesystem::permissions(state, std::filesystem::perms{0750}, problem);
  if (problem) fail(errors::bad_usage, "cannot use {} for --state: {}.", state.string(), problem.message());
}

void serve(const Settings& settings) {
  check_addresses(settings);
  const std::vector<BenchPlan> benches = plan_benches(settings);
  const std::vector<int> signals = stop_signals();
  const Descriptor lock = lock_state(settings.state);

  store::Database database(settings.database());
  http::Loop loop;
  Gate gate(database, settings.requests_per_s);
  const http::Limits limits = limits_within_descriptors(benches.size());
  http::Server http(
      loop, [&](http::Request& request, const http::Route& route) { gate.admit(request, route); }, limits);
  Events events(loop, gate, limits.connections);
  JobStore jobs(database, settings.state / "ballast");
  Reservations reservations(loop, database, events);
  Scheduler scheduler(loop, settings, benches, jobs, reservations, events);
  Retention retention(loop, settings, jobs, events);
  Context context{settings, benches, loop,         http,      database,      gate,
                  events,   jobs,    reservations, scheduler, Json::object()};
  context.add_schemas(embedded::api_schemas());
  for (const auto add : {add_acquisition_service, add_benches_service, add_jobs_service, add_results_service,
                         add_status_service, add_submission_service, add_web_service})
    add(context);

  loop.on_signals(signals, [&] {
    http.abandon_work();
    scheduler.shut_down([&] { loop.after(farewell_time, [&] { loop.stop(); }); });
  });
  std::string greeting;
  for (const http::Address& address : settings.addresses) {
    greeting += fmt::format("Listening on {}\n", http.listen(address, settings.tls).text());
    if (!address.is_unix() && Tokens(database).list().empty()) {
      logging::warning("TCP needs a token, and there is none. Run: cellbench token create NAME --state {}",
                       settings.state.string());
    }
  }
  std::fputs((greeting + retention_policy(settings) + '\n').c_str(), stdout);
  std::fflush(stdout);
  loop.run();
  jobs.catch_up();
  for (const http::Address& address : settings.addresses) {
    if (address.is_unix()) unlink(address.path.c_str());
  }
}

}  // namespace cellbench::server
