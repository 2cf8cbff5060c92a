#include <algorithm>

#include "daemon/cli/remote_options.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/service/server/submission.hpp"

namespace cellbench::cli {
namespace {

using server::Json;

constexpr std::uint64_t tabled_jobs_default = 50;

void print_jobs(const Json& jobs, const Arguments& arguments) {
  if (arguments.has("--json")) return fmt::print("{}\n", jobs.dump());
  std::vector<std::vector<std::string>> rows{
      {"id", "state", "verdict", "why", "bench", "user", "submitted", "name"}};
  for (const Json& job : jobs.items()) {
    const std::string& submitted = job["submitted"].text();
    rows.push_back({job["id"].dump(), job["state"].text(), job["verdict"].text(), job["error"]["code"].text(),
                    job["bench"].text(), job["user"].text(), submitted.substr(0, submitted.find('.')) + 'Z',
                    job["name"].text()});
  }
  print_columns(rows);
}

int list_remote_jobs(server::Remote& remote, const Arguments& arguments) {
  const std::uint64_t limit = arguments.integer(
      "--limit", arguments.has("--json") ? server::listed_jobs_max : tabled_jobs_default, 1);
  const std::string filter =
      arguments.has("--state") ? "&state=" + http::percent_encoded(arguments.text("--state")) : "";
  Json jobs = Json::array();
  const auto page = [&](std::uint64_t size) {
    const std::int64_t before = jobs.items().empty() ? INT64_MAX : jobs.items().back()["id"].integer();
    return remote.call("GET", fmt::format("/v1/jobs?limit={}&before={}{}", size, before, filter));
  };
  bool more = true;
  while (more && jobs.items().size() < limit) {
    const std::uint64_t size = std::min<std::uint64_t>(limit - jobs.items().size(), server::listed_jobs_max);
    Json found = page(size);
    more = found.items().size() == size;
    if (jobs.items().empty()) {
      jobs = std::move(found);
    } else {
      for (const Json& job : found.items()) jobs.add(job);
    }
  }
  print_jobs(jobs, arguments);
  std::fflush(stdout);
  if (!arguments.has("--json")) tell_if_held_up(remote);
  if (more && !arguments.has("--limit") && !page(1).items().empty())
    fmt::print(stderr, "There are older jobs. Show more with --limit.\n");
  return 0;
}

int list_remote_benches(server::Remote& remote, const Arguments& arguments) {
  const Json benches = remote.call("GET", "/v1/benches");
  if (arguments.has("--json")) {
    fmt::print("{}\n", benches.dump());
    return 0;
  }
  std::vector<std::vector<std::string>> rows{
      {"bench", "state", "job", "reservation", "capabilities", "problem"}};
  for (const Json& bench : benches.items()) {
    const Json& reservation = bench["reservation"];
    const std::string& note = reservation["note"].text();
    rows.push_back({bench["name"].text(), bench["state"].text(),
                    bench["job"].is_null() ? "" : bench["job"].dump(),
                    reservation.is_null()
                        ? ""
                        : fmt::format("{} by {}{}", reservation["id"].integer(), reservation["user"].text(),
                                      note.empty() ? "" : " (" + note + ")"),
                    engine::joined(bench["capabilities"].texts(), ", "), bench["problem"].text()});
  }
  print_columns(rows);
  tell_if_held_up(remote);
  return 0;
}

int run_jobs_command(const Arguments& arguments) {
  if (arguments.has("--follow") + arguments.has("--cancel") + arguments.has("--benches") > 1) {
    fail(errors::bad_usage, "give only one of --follow, --cancel and --benches.");
  }
  if (arguments.has("--force") && !arguments.has("--cancel"))
    fail(errors::bad_usage, "--force goes with --cancel.");
  if (arguments.has("--out") && !arguments.has("--follow"))
    fail(errors::bad_usage, "--out goes with --follow.");
  server::Remote remote = chosen_server(arguments);
  if (arguments.has("--benches")) return list_remote_benches(remote, arguments);
  if (!arguments.has("--follow") && !arguments.has("--cancel")) return list_remote_jobs(remote, arguments);

  const auto id = static_cast<server::JobId>(
      arguments.integer(arguments.has("--follow") ? "--follow" : "--cancel", 0, 1, INT64_MAX));
  if (arguments.has("--cancel")) {
    const Json meant = remote.call("POST", fmt::format("/v1/jobs/{}/cancel", id),
                                   Json::object({{"force", arguments.has("--force")}}));
    const Json job = follow_job(remote, meant, stop_on_signals(), false);
    if (job["state"].text() != "cancelled") fmt::print(stderr, "Job {} had already ended.\n", id);
    print_jobs(Json::array({job}), arguments);
    return 0;
  }
  const Json meant = remote.call("GET", fmt::format("/v1/jobs/{}", id));
  const std::filesystem::path folder = prepared_folder(arguments);
  return conclude_job(remote, follow_job(remote, meant, stop_on_signals(), false), folder);
}

}  // namespace

Command jobs_command() {
  return {.name = "jobs",
          .summary = "List, follow and cancel a server's jobs",
          .details =
              "--follow ends as `submit` does, with the job's files and exit status, but Ctrl-C leaves the "
              "job alone.",
          .options = with_server_options(
              {{"--json", "", "Print a JSON list"},
               {"--state", "STATE",
                "List only queued, running, finished, cancelled, timed_out or interrupted jobs"},
               {"--limit", "N", "List the newest N (default: 50, or 1000 with --json)"},
               {"--benches", "", "List the benches instead"},
               {"--follow", "ID", "Wait for a job, and fetch its results"},
               out_option,
               overwrite_option,
               {"--cancel", "ID", "Cancel a job, and wait until it has ended"},
               {"--force", "", "With --cancel: kill it, without its teardown"}}),
          .run = run_jobs_command};
}

}  // namespace cellbench::cli
