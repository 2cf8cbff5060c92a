#include "daemon/service/cluster/account.hpp"

#include <algorithm>
#include <array>

#include "daemon/service/cluster/task.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/writers.hpp"

namespace cellbench::cluster {
namespace {

constexpr int account_schema = 1;

int status_of(const Attempt& attempt) {
  return attempt.state == State::finished ? attempt.exit_status : static_cast<int>(Blame::bench);
}

Json attempt_json(const Attempt& attempt) {
  using server::text_json;
  const Json error = Json::object({{"code", attempt.error_code}, {"message", attempt.error_message}});
  return Json::object({{"state", to_string(attempt.state)},
                       {"verdict", text_json(attempt.verdict)},
                       {"source", text_json(attempt.source)},
                       {"slurm_job", text_json(attempt.slurm_job)},
                       {"node", text_json(attempt.node)},
                       {"bench", text_json(attempt.bench)},
                       {"delivered", attempt.delivered},
                       {"error", attempt.error_code.empty() ? Json() : error}});
}

reports::JunitCase junit_case(const Entry& entry) {
  using reports::Verdict;
  const Attempt& job = entry.now;
  const std::string output = fmt::format("source: {}; node: {}; bench: {}", job.source, job.node, job.bench);
  if (status_of(job) == 0) return {.name = entry.folder, .verdict = Verdict::pass, .output = output};
  const std::string& reason = job.error_message.empty() ? job.verdict : job.error_message;
  return {.name = entry.folder,
          .verdict = status_of(job) == static_cast<int>(Blame::device) ? Verdict::fail : Verdict::error,
          .error = reports::Failure{job.error_code, fmt::format("{}: {}", to_string(job.state), reason)},
          .output = output};
}

}  // namespace

std::string_view to_string(State state) {
  constexpr auto names = std::to_array<std::string_view>(
      {"queued", "running", "finished", "cancelled", "timed_out", "lost", "rejected"});
  return names.at(static_cast<std::size_t>(state));
}

void Attempt::cut_short(State end, ErrorCode code, std::string message) {
  state = end;
  verdict = "aborted";
  error_code = code.name;
  error_message = std::move(message);
}

int batch_status(const std::vector<Entry>& entries) {
  int status = 0;
  for (const Entry& entry : entries) status = std::max(status, status_of(entry.now));
  return status;
}

void write_account(const std::vector<Entry>& entries, const std::filesystem::path& folder) {
  Json jobs = Json::array();
  std::vector<reports::JunitCase> cases;
  for (const Entry& entry : entries) {
    cases.push_back(junit_case(entry));
    Json& job = jobs.add(attempt_json(entry.now));
    job.add("name", entry.name);
    job.add("folder", entry.folder);
    Json& earlier = job.add("earlier_attempts", Json::array());
    for (const Attempt& attempt : entry.earlier) earlier.add(attempt_json(attempt));
  }
  const int status = batch_status(entries);
  const bool whole =
      std::ranges::all_of(entries, [](const Entry& each) { return each.now.state == State::finished; });
  const char* const verdict = !whole                                      ? "aborted"
                              : status == 0                               ? "pass"
                              : status == static_cast<int>(Blame::device) ? "fail"
                                                                          : "error";
  reports::write_junit("slurm", cases, folder / "junit.xml");
  write_file(folder / "jobs.json",
             Json::object({{"schema", account_schema}, {"verdict", verdict}, {"jobs", jobs}}).dump() + '\n');
}

}  // namespace cellbench::cluster
