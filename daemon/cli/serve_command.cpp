#include "daemon/cli/remote_options.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/service/server/scenario_library.hpp"
#include "daemon/service/server/settings.hpp"
#include "daemon/service/server/submission.hpp"
#include "daemon/service/server/worker.hpp"

namespace cellbench::cli {
namespace {

constexpr std::uint64_t served_virtual_max = 64;
constexpr std::uint64_t served_count_max = 1'000'000'000;

server::Settings served_settings(const Arguments& arguments) {
  if (arguments.text("--state").empty())
    fail(errors::bad_usage, "--state is required: the folder for the queue and the results.");
  server::Settings settings{.catalogue = &catalogue(),
                            .state = arguments.text("--state"),
                            .tls = {arguments.text("--tls-cert"), arguments.text("--tls-key")},
                            .scenarios = arguments.text("--scenarios", server::shipped_scenarios()),
                            .health_check = arguments.text("--health-check"),
                            .end_system_key = arguments.text("--end-system"),
                            .gateway = arguments.has("--gateway"),
                            .uplink = arguments.text("--uplink")};
  for (const std::string& address : arguments.list("--listen"))
    settings.addresses.push_back(http::Address::parse(address));
  if (settings.addresses.empty())
    settings.addresses.push_back(http::Address::parse((settings.state / "cellbench.sock").string()));
  for (const std::string& file : arguments.list("--bench")) settings.bench_files.emplace_back(file);
  if (std::error_code absent;
      !settings.scenarios.empty() && !std::filesystem::is_directory(settings.scenarios, absent)) {
    fail(errors::bad_usage, "--scenarios takes a folder, and {} is none.", settings.scenarios.string());
  }
  const std::uint64_t virtual_min = settings.bench_files.empty() ? 1 : 0;
  settings.virtual_benches = arguments.integer("--virtual", virtual_min, virtual_min, served_virtual_max);
  settings.keep_jobs = static_cast<std::int64_t>(arguments.integer("--keep-jobs", 0, 1, served_count_max));
  settings.queued_max = arguments.integer("--max-queued", settings.queued_max, 1, served_count_max);
  settings.requests_per_s = static_cast<std::int64_t>(
      arguments.integer("--max-rate", settings.requests_per_s, 1, served_count_max));
  const auto read_time = [&](const char* name, Duration& setting, Duration min) {
    setting = chosen_time(arguments, name, min, server::time_limit_max).value_or(setting);
  };
  read_time("--health-interval", settings.health_interval, 100ms);
  read_time("--queue-timeout", settings.queue_timeout, 0s);
  read_time("--run-timeout", settings.run_timeout, 0s);
  read_time("--stop-grace", settings.stop_grace, 100ms);
  read_time("--check-timeout", settings.check_timeout, 100ms);
  settings.job_limits = chosen_limits(arguments);
  read_time("--keep-for", settings.keep_time, 1s);
  return settings;
}

}  // namespace

Command serve_command() {
  return {.name = "serve",
          .summary = "Share benches: queue jobs, run them and keep their results",
          .details =
              "Ctrl-C or SIGTERM stops the running jobs with their teardown, and keeps the queue.\n\n"
              "Example:  cellbench serve --state lab\n"
              "          cellbench submit scenarios/timing/readout.yaml --server lab/cellbench.sock",
          .options = with_limit_options(
              {{"--state", "DIR", "Holds the queue, the tokens and the results (required)"},
               {"--listen", "ADDRESS", "A socket's path, or HOST:PORT (default: DIR/cellbench.sock)", false,
                true},
               {"--bench", "FILE", "A bench file, for each bench", false, true},
               {"--virtual", "N", "Built-in virtual benches (default: 1 without --bench)"},
               {"--tls-cert", "FILE", "A PEM certificate, needed anywhere but on loopback"},
               {"--tls-key", "FILE", "Its key"},
               {"--scenarios", "DIR", "Scenarios that clients may start by name (default: the shipped ones)"},
               {"--health-check", "SCENARIO",
                "What a bench must pass (default: it opens, and its field goes off)"},
               {"--health-interval", "TIME", "Between the checks of an idle bench (default: 60s)"},
               {"--queue-timeout", "TIME", "For jobs that state none; 0 is no limit (default: 24h)"},
               {"--run-timeout", "TIME", "Likewise (default: 24h)"},
               {"--stop-grace", "TIME", "Until a job that will not stop is killed (default: 30s)"},
               {"--check-timeout", "TIME", "Refuse a job whose files take longer to check (default: 20s)"},
               {"--keep-for", "TIME", "Remove jobs that ended longer ago (default: keep all)"},
               {"--keep-jobs", "N", "Remove all but this many ended jobs (default: keep all)"},
               {"--max-queued", "N", "Refuse jobs past this many in the queue (default: 10000)"},
               {"--max-rate", "N", "Requests a second for each token (default: 200)"},
               {"--end-system", "KEY", "Keep battery passports, with this key file or authority's folder"},
               {"--gateway", "", "Spool and forward the secure logs that clients send"},
               {"--uplink", "FILE", "A bench file whose `gateway` section names the broker of those two"},
               {"--worker", "BENCH", "Internal: marks the processes that the server starts"}}),
          .run = [](const Arguments& arguments) {
            if (arguments.has("--worker")) return server::work(catalogue());
            server::serve(served_settings(arguments));
            return 0;
          }};
}

}  // namespace cellbench::cli
