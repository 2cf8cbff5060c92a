#include <charconv>

#include "daemon/cli/remote_options.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/service/server/job_spec.hpp"
#include "daemon/service/server/submission.hpp"

namespace cellbench::cli {
namespace {

/// For a waiting client to connect, at first and after the server restarts.
constexpr Duration submitted_lease = 30s;

std::int64_t submitted_priority(const Arguments& arguments) {
  const std::string text = arguments.text("--priority", "0");
  std::int64_t priority = 0;
  const auto read = std::from_chars(text.data(), text.data() + text.size(), priority);
  if (read.ec != std::errc() || read.ptr != text.data() + text.size() || priority < -server::priority_max ||
      priority > server::priority_max) {
    fail(errors::bad_usage, "--priority takes a whole number from -{0} to {0}, not '{1}'",
         server::priority_max, text);
  }
  return priority;
}

server::Json submission_of(const Arguments& arguments) {
  server::JobSpec spec{.assignments = chosen_assignments(arguments),
                       .filter = chosen_filter(arguments),
                       .seed = chosen_seed(arguments),
                       .trace = arguments.has("--trace"),
                       .record = arguments.has("--record"),
                       .meta = chosen_meta(arguments)};
  for (const std::filesystem::path& file : engine::scenario_files(arguments.list("SCENARIO")))
    spec.scenarios.push_back(file.string());
  spec.collect_files(catalogue());

  server::Json body = spec.json();
  body.add("name", arguments.text("--label"));
  body.add("priority", submitted_priority(arguments));
  body.add("bench", arguments.text("--bench"));
  body.add("requires", arguments.list("--require"));
  body.add("lease_ms", arguments.has("--detach") ? 0 : submitted_lease / 1ms);
  if (arguments.has("--reservation"))
    body.add("reservation", arguments.integer("--reservation", 0, 1, INT64_MAX));
  if (const auto limit = chosen_time(arguments, "--queue-timeout", 0s, server::time_limit_max))
    body.add("queue_timeout_ms", *limit / 1ms);
  if (const auto limit = chosen_time(arguments, "--run-timeout", 0s, server::time_limit_max))
    body.add("run_timeout_ms", *limit / 1ms);
  return body;
}

int submit_scenarios(const Arguments& arguments) {
  const bool detached = arguments.has("--detach");
  if (detached && arguments.has("--out")) {
    fail(errors::bad_usage,
         "--detach fetches no results. Get them later with `cellbench jobs --follow ID --out DIR`.");
  }
  const server::Json body = submission_of(arguments);
  server::Remote remote = chosen_server(arguments);
  // Always with a key, so that a request whose answer was lost can be sent again.
  const auto submit = [&] {
    const std::string key = arguments.text("--key").empty() ? server::new_secret() : arguments.text("--key");
    return remote.call("POST", "/v1/jobs", body, {{"Idempotency-Key", key}});
  };
  if (detached) {
    fmt::print("{}\n", submit()["id"].integer());
    return 0;
  }
  remote.call("GET", "/v1/status");  // A wrong address or token leaves no empty folder behind.
  const std::filesystem::path folder = prepared_folder(arguments);
  StopFlag& stop = stop_on_signals();
  // A signal waits a moment for the job's id, without which the job could not be cancelled.
  remote.while_waiting([&stop, until = steady_now() + 2s] {
    if (steady_now() > until) stop.check();
  });
  return conclude_job(remote, follow_job(remote, submit(), stop, true), folder);
}

}  // namespace

Command submit_command() {
  return {
      .name = "submit",
      .summary = "Run scenarios on a server's bench, as `run` does here",
      .details =
          "The scenarios go to the server with every file that they include. Ctrl-C cancels the job, and so\n"
          "does the end of this process, unless you pass --detach.\n\n"
          "Example:  cellbench submit scenarios/timing/readout.yaml --server lab/cellbench.sock",
      .options = with_server_options(
          {scenarios_option,
           out_option,
           overwrite_option,
           seed_option,
           set_option,
           answer_option,
           meta_option,
           tag_option,
           exclude_tag_option,
           name_option,
           trace_option,
           {"--record", "", "Also write adapter.rec, for `run --replay`"},
           {"--detach", "", "Print the job's id, and do not wait"},
           {"--bench", "NAME", "Run on this bench only"},
           {"--require", "CAPABILITY", "Run only on a bench that has it, such as hardware", false, true},
           {"--reservation", "ID", "Run on the bench that you have reserved"},
           {"--priority", "N", "From -1000 to 1000; higher runs first (default: 0)"},
           {"--queue-timeout", "TIME", "Give up if no bench is free by then; 0 is never"},
           {"--run-timeout", "TIME", "Stop the job if it runs longer; 0 is never"},
           {"--label", "TEXT", "What lists call the job"},
           {"--key", "TEXT", "Submitting again with this key gives the same job"}}),
      .run = submit_scenarios};
}

}  // namespace cellbench::cli
