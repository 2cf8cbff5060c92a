#include "daemon/cli/remote_options.hpp"

#include <algorithm>
#include <cstdlib>

#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/service/cluster/account.hpp"
#include "daemon/service/server/job.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/folder.hpp"
#include "reports/terminal.hpp"
#include "reports/text.hpp"

namespace cellbench::cli {
namespace {

using server::Json;

constexpr const char* system_server = "/run/cellbench/cellbench.sock";
constexpr std::size_t token_file_bytes_max = 1024;

std::string variable_or(const char* name, const char* fallback) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : fallback;
}

/// Turns a job's events back into the calls that a local run makes.
class RemoteProgress {
 public:
  explicit RemoteProgress(server::Remote& remote) : remote_(remote) {}

  void show(std::string_view name, const Json& data) {
    if (name == "warning") progress_.warned(data["message"].text());
    if (name == "job") show_state(data);
    if (name != "step" && name != "progress") return;
    // The start of a step is among what a busy job may leave out.
    if (data["scenario"].text() != scenario_.id || data["step"].text() != step_.id) {
      scenario_.id = data["scenario"].text();
      step_.id = data["step"].text();
      progress_.step_began(scenario_, step_);
    }
    if (!data["verdict"].is_null()) progress_.step_ended(scenario_, step_);
    if (name == "progress") progress_.progressed(data["done"].integer(), data["total"].integer());
  }

 private:
  std::string awaited(const std::vector<std::string>& names) {
    std::vector<std::string> described;
    const Json benches = remote_.call("GET", "/v1/benches");
    for (const Json& bench : benches.items()) {
      if (std::ranges::find(names, bench["name"].text()) == names.end()) continue;
      const std::string why = !bench["reservation"].is_null()
                                  ? "reserved by " + bench["reservation"]["user"].text()
                              : !bench["problem"].is_null() ? "unhealthy: " + bench["problem"].text()
                                                            : bench["state"].text();
      described.push_back(fmt::format("{} ({})", bench["name"].text(), why));
    }
    return engine::joined(described, " or ");
  }

  void show_state(const Json& job) {
    progress_.step_ended(scenario_, step_);
    const std::string& state = job["state"].text();
    const std::string before = std::exchange(state_, state);
    std::string news;
    if (state == "queued" && before.empty()) news = "waits for " + awaited(job["candidates"].texts());
    if (state == "running" && before == "queued") news = "runs on " + job["bench"].text();
    if (!news.empty())
      std::fputs(fmt::format("Job {} {}.\n", job["id"].integer(), reports::printable(news)).c_str(), stderr);
    if (state == "queued" && before.empty()) tell_if_held_up(remote_);
  }

  server::Remote& remote_;
  reports::TerminalProgress progress_;
  reports::ScenarioResult scenario_;
  reports::StepResult step_;
  std::string state_;
};

/// A server whose whole state was restored from a backup gives its newest ids out again.
void require_same_job(const Json& meant, const Json& found) {
  if (found["submitted"].text() == meant["submitted"].text()) return;
  fail(errors::job_lost,
       "the server has forgotten job {}, and has given its id to another. Was its state restored from a "
       "backup? Submit again.",
       meant["id"].integer());
}

/// Shows a job's events until it ends or a signal comes.
Json watch_job(server::Remote& remote, const Json& meant, const std::string& method, const std::string& path,
               RemoteProgress& progress) {
  Json job;
  remote.listen(method, path, [&](std::string_view name, const Json& data) {
    if (name == "job") require_same_job(meant, data);
    progress.show(name, data);
    if (name == "job") job = data;
    return job["ended"].is_null();
  });
  return job;
}

}  // namespace

std::vector<Option> with_server_options(std::vector<Option> options) {
  options.push_back(
      {"--server", "ADDRESS",
       fmt::format("A socket's path, or HOST:PORT (default: $CELLBENCH_SERVER, or {})", system_server)});
  options.push_back({"--token-file", "FILE", "Holds the token for TCP (default: $CELLBENCH_TOKEN)"});
  options.push_back(
      {"--ca", "FILE", "The certificate to trust for TLS (default: $CELLBENCH_CA, or the system's)"});
  return options;
}

server::Remote chosen_server(const Arguments& arguments) {
  const std::string token = arguments.has("--token-file")
                                ? read_file(arguments.text("--token-file"), token_file_bytes_max)
                                : variable_or("CELLBENCH_TOKEN", "");
  const http::Address address =
      http::Address::parse(arguments.text("--server", variable_or("CELLBENCH_SERVER", system_server)));
  if (std::error_code unknown; std::filesystem::is_directory(address.path, unknown)) {
    fail(errors::bad_usage, "{} is a folder. Name the server's socket, by default {}.", address.text(),
         (std::filesystem::path(address.path) / "cellbench.sock").string());
  }
  return server::Remote({.address = address,
                         .token = std::string(engine::trimmed(engine::replaced(token, "\r", ""))),
                         .authority = arguments.text("--ca", variable_or("CELLBENCH_CA", ""))});
}

std::optional<Duration> chosen_time(const Arguments& arguments, const std::string& name, Duration min,
                                    Duration max) {
  if (!arguments.has(name)) return std::nullopt;
  const double seconds = *arguments.quantity(name, engine::Dimension::time, "s");
  if (!(seconds >= to_seconds(min) && seconds <= to_seconds(max))) {
    fail(errors::bad_usage, "{} takes a time from {:g} s to {} d, not '{}'", name, to_seconds(min), max / 24h,
         arguments.text(name));
  }
  return std::chrono::ceil<std::chrono::milliseconds>(from_seconds(seconds));
}

std::vector<Option> with_limit_options(std::vector<Option> options) {
  options.push_back(
      {"--job-memory", "SIZE", "Stop a job that takes more memory; from 1MB, or 0 for never (default: 2GB)"});
  options.push_back(
      {"--job-disk", "SIZE", "Stop a job whose files take more; from 1MB, or 0 for never (default: 10GB)"});
  return options;
}

server::JobLimits chosen_limits(const Arguments& arguments) {
  server::JobLimits limits;
  const auto read_size = [&](const std::string& name, std::int64_t& limit) {
    if (!arguments.has(name)) return;
    const double bytes =
        arguments.text(name) == "0" ? 0 : *arguments.quantity(name, engine::Dimension::data_size, "B");
    if (bytes != 0 && !(bytes >= 1e6 && bytes <= 1e15))
      fail(errors::bad_usage, "{} takes 0 or a size from 1MB to 1000000GB, not '{}'", name,
           arguments.text(name));
    limit = static_cast<std::int64_t>(bytes);
  };
  read_size("--job-memory", limits.memory_bytes);
  read_size("--job-disk", limits.disk_bytes);
  return limits;
}

void tell_if_held_up(server::Remote& remote) {
  const std::string problem = remote.call("GET", "/v1/status")["problem"].text();
  if (!problem.empty())
    std::fputs(fmt::format("No job can start: {}\n", reports::printable(problem)).c_str(), stderr);
}

Json follow_job(server::Remote& remote, const Json& meant, StopFlag& stop, bool own) {
  const std::string path = fmt::format("/v1/jobs/{}", meant["id"].integer());
  RemoteProgress progress(remote);
  remote.while_waiting([&stop] { stop.check(); });
  if (!own) return watch_job(remote, meant, "GET", path + "/events", progress);
  try {
    return watch_job(remote, meant, "POST", path + "/hold", progress);
  } catch (const Stopped& stopped) {
    stop.clear();
    require_same_job(meant, remote.call("GET", path));
    remote.call("POST", path + "/cancel");
    Json job = watch_job(remote, meant, "GET", path + "/events", progress);
    if (job["state"].text() == "cancelled") job.set("exit_status", 128 + stopped.signal);
    return job;
  }
}

int conclude_job(server::Remote& remote, const Json& job, const std::filesystem::path& folder) {
  const int status = static_cast<int>(server::Outcome::reported(job).exit_status);
  bool explained = false;
  if (remote.download(job["id"].integer(), folder) > 0) {
    try {
      // A server whose disk was full may have the journal alone.
      if (!std::filesystem::exists(folder / "report.json")) reports::write_reports(folder);
      explained =
          print_summary(reports::read_results(folder), folder) == status && job["state"].text() == "finished";
    } catch (const Error& error) {
      if (status == 0) throw;
      report_error(error);
    }
  } else if (status == 0) {
    fail(errors::not_found, "job {} passed, but the server no longer has its files.", job["id"].integer());
  }
  if (!explained && !job["error"].is_null()) {
    std::fflush(stdout);
    const std::string text = fmt::format("Job {}: {} [{}]", job["id"].integer(),
                                         job["error"]["message"].text(), job["error"]["code"].text());
    std::fputs((reports::printable(text, reports::Newlines::keep) + '\n').c_str(), stderr);
  }
  return status;
}

void print_columns(const std::vector<std::vector<std::string>>& rows) {
  fmt::print("{}", reports::columns_text(rows));
}

}  // namespace cellbench::cli
