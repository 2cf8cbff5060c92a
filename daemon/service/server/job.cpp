#include "daemon/service/server/job.hpp"

#include <algorithm>
#include <csignal>
#include <utility>

#include "daemon/engine/files/words.hpp"

namespace cellbench::server {

const std::vector<std::string>& job_state_names() {
  static const std::vector<std::string> names{"queued",    "running",   "finished",
                                              "cancelled", "timed_out", "interrupted"};
  return names;
}

const std::string& to_string(JobState state) { return job_state_names().at(static_cast<std::size_t>(state)); }

JobState parse_job_state(std::string_view name) {
  const std::vector<std::string>& names = job_state_names();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) fail(errors::bad_request, "a job's state is {}.", engine::joined(names, " or "));
  return static_cast<JobState>(found - names.begin());
}

Outcome Outcome::cut_short(JobState state, ErrorCode code, std::string message) {
  constexpr int as_after_ctrl_c = 128 + SIGINT;
  return {.state = state,
          .verdict = "aborted",
          .exit_status = state == JobState::cancelled ? as_after_ctrl_c : static_cast<int>(code.blame),
          .error_code = std::string(code.name),
          .error_message = std::move(message)};
}

Outcome Outcome::failed(const Error& error) {
  Outcome outcome = cut_short(JobState::finished, error.code(), error.what());
  outcome.verdict = "error";
  return outcome;
}

Outcome Outcome::reported(const Json& result) {
  const Json& status = result["exit_status"];
  if (status.kind() != Json::Kind::integer || !std::in_range<std::uint8_t>(status.integer()))
    return failed(
        Error(errors::worker_died, "the job's process gave no exit status, so its result is unknown."));
  return {JobState::finished, result["verdict"].text(), status.integer(), result["code"].text(),
          result["message"].text()};
}

Json Job::json() const {
  const Json error = outcome.error_code.empty()
                         ? Json()
                         : Json::object({{"code", outcome.error_code}, {"message", outcome.error_message}});
  return Json::object({{"id", id},
                       {"state", to_string(state())},
                       {"verdict", text_json(outcome.verdict)},
                       {"exit_status", ended() ? Json(outcome.exit_status) : Json()},
                       {"error", error},
                       {"name", name},
                       {"user", user},
                       {"priority", priority},
                       {"candidates", candidates},
                       {"bench", text_json(bench)},
                       {"source", text_json(outcome.source)},
                       {"submitted", time_json(submitted_ms)},
                       {"started", time_json(started_ms)},
                       {"ended", time_json(ended_ms)}});
}

}  // namespace cellbench::server
