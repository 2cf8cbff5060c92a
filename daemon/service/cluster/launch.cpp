#include "daemon/service/cluster/launch.hpp"

#include <fmt/format.h>

#include <csignal>
#include <sstream>

#include "daemon/engine/files/words.hpp"
#include "daemon/service/cluster/host.hpp"
#include "daemon/service/server/job.hpp"

namespace cellbench::cluster {
namespace {

constexpr Duration teardown_grace = 11min;
constexpr Duration withdrawal_grace = 30s;
constexpr std::size_t wire_line_max = std::size_t{1} << 20;

std::vector<std::string> srun_words(const Job& job, const LaunchSettings& settings, const std::string& name) {
  // The job gets neither this host's folder nor its environment.
  std::vector<std::string> words{"srun",
                                 "--nodes=1",
                                 "--ntasks=1",
                                 fmt::format("--cpus-per-task={}", job.task.shard ? job.task.shard->jobs : 1),
                                 fmt::format("--gres={}:1", resource_name),
                                 "--chdir=/",
                                 "--export=PATH=/usr/local/bin:/usr/bin:/bin"};
  if (!job.features.empty()) words.push_back(fmt::format("--constraint={}", fmt::join(job.features, "&")));
  words.insert(words.end(), settings.srun_options.begin(), settings.srun_options.end());
  // Through env, since srun would look for the program on this host.
  words.insert(words.end(), {"--job-name=" + name, "/usr/bin/env", settings.program, "slurm", "work",
                             "--benches=" + settings.bench_folder});
  return words;
}

}  // namespace

Launch::Launch(const Job& job, const LaunchSettings& settings, std::string slurm_name,
               std::filesystem::path folder, Attempt& attempt)
    : job_(job),
      settings_(settings),
      slurm_name_(std::move(slurm_name)),
      folder_(std::move(folder)),
      attempt_(attempt),
      srun_(slurm_command(srun_words(job, settings, slurm_name_))) {}

void Launch::stop(State state, ErrorCode code, std::string message) {
  if (stopped_) return;
  stopped_ = {state, code, std::move(message)};
  since_ = steady_now();
  srun_.close_input();
  // Not once it runs: srun would answer with SIGKILL, and leave the field on.
  if (!attempt_.delivered) srun_.signal(SIGTERM);
}

bool Launch::advance() {
  const bool over = srun_.wait(0s).has_value();
  try {
    take_lines();
  } catch (const Error& error) {
    deaf_ = true;
    stop(State::lost, error.code(), error.what());
  }
  if (over) {
    conclude();
  } else {
    keep_deadlines();
  }
  return over;
}

void Launch::take_lines() {
  std::string& output = srun_.output();
  if (deaf_) output.clear();
  for (std::size_t end = output.find('\n'); end != std::string::npos; end = output.find('\n')) {
    const std::string line = output.substr(0, end);
    output.erase(0, end + 1);
    if (line.starts_with(line_mark)) take(Json::parse(std::string_view(line).substr(line_mark.size())));
  }
  if (output.size() > wire_line_max)
    fail(errors::job_lost, "the node's output is not cellbench's. Check --program.");
}

void Launch::take(const Json& line) {
  const std::string& event = line["event"].text();
  if (event == "hello") {
    attempt_.node = line["node"].text();
    attempt_.slurm_job = line["job"].text();
    if (line["format"].integer() != wire_format) {
      stop(State::rejected, errors::slurm_failed,
           "the node has another version of cellbench. Install the same.");
    }
    if (stopped_ || attempt_.delivered) return;
    attempt_.delivered = true;
    attempt_.state = State::running;
    since_ = steady_now();
    srun_.send(job_.task.json().dump() + '\n');
  } else if (event == "started") {
    attempt_.bench = line["bench"].text();
    remote_folder_ = line["folder"].text();
  } else if (event == "file") {
    store(line);
  } else if (event == "end") {
    end_ = line;
  }
}

void Launch::store(const Json& piece) {
  if (!file_) {
    const std::string& name = piece["name"].text();
    if (name.empty() || name.starts_with('.') ||
        name.find_first_of(std::string_view("/\0", 2)) != std::string::npos)
      fail(errors::write_failed, "the node sent a file named {}, which is no plain name.",
           engine::quote(name));
    std::error_code shown_by_writing;
    create_directories(folder_, shown_by_writing);
    file_.emplace(folder_ / name, piece["private"].flag() ? 0600 : 0666);
  }
  file_->write(server::from_base64(piece["base64"].text()));
  if (!piece["last"].flag()) return;
  file_->commit();
  file_.reset();
}

void Launch::keep_deadlines() {
  const Duration passed = steady_now() - since_;
  const auto exceeds = [&](Duration limit) { return limit != Duration::zero() && passed > limit; };
  if (stopped_) {
    const Duration grace = attempt_.delivered ? teardown_grace : withdrawal_grace;
    if (exceeds(grace)) srun_.signal(exceeds(grace + withdrawal_grace) ? SIGKILL : SIGTERM);
  } else if (!attempt_.delivered && exceeds(settings_.queue_timeout)) {
    stop(State::timed_out, errors::queue_timeout,
         "no bench came free within --queue-timeout. See `sinfo -R`.");
  } else if (attempt_.delivered && exceeds(settings_.run_timeout)) {
    stop(State::timed_out, errors::run_timeout, "it ran longer than --run-timeout.");
  }
}

void Launch::conclude() {
  const std::string said = complaints_of(srun_);
  attempt_.source = end_["source"].text();
  // A stop can cut the task off on its way, which the node takes for an error.
  const bool ran_out = !end_.is_null() && !end_["stopped"].flag() && !(stopped_ && attempt_.bench.empty());
  if (ran_out) {
    attempt_.state = State::finished;
    const server::Outcome outcome = server::Outcome::reported(end_);
    attempt_.verdict = outcome.verdict;
    attempt_.exit_status = static_cast<int>(outcome.exit_status);
    attempt_.error_code = outcome.error_code;
    attempt_.error_message = outcome.error_message;
  } else if (stopped_ && (deaf_ || !attempt_.delivered || !end_.is_null())) {
    attempt_.cut_short(stopped_->state, stopped_->code, stopped_->message);
  } else if (!attempt_.delivered) {
    explain_no_start();
  } else if (end_.is_null()) {
    const std::string rescue = remote_folder_.empty() ? ""
                                                      : fmt::format(" What it wrote may be in {}:{}.",
                                                                    attempt_.node, remote_folder_);
    attempt_.cut_short(
        State::lost, errors::job_lost,
        fmt::format("its node failed, or it was killed, before its results came.{} {}", rescue, said));
  } else if (engine::contains(said, "DUE TO TIME LIMIT")) {
    attempt_.cut_short(State::timed_out, errors::run_timeout, "it reached Slurm's time limit.");
  } else {
    attempt_.cut_short(State::cancelled, errors::job_cancelled, "it was stopped through Slurm. " + said);
  }
}

void Launch::explain_no_start() {
  std::string slurm_state;
  try {
    std::istringstream(ask_slurm(
        {"squeue", "--noheader", "--all", "--states=all", "--name=" + slurm_name_, "--format=%i %T %N"})) >>
        attempt_.slurm_job >> slurm_state >> attempt_.node;
  } catch (const Error&) {
    slurm_state.clear();  // srun has then said why, too.
  }
  const std::string said = complaints_of(srun_);
  if (!attempt_.node.empty() || slurm_state == "COMPLETING" || slurm_state == "NODE_FAIL") {
    attempt_.cut_short(State::lost, errors::job_lost, "it did not start on its node: " + said);
  } else if (slurm_state == "CANCELLED") {
    attempt_.cut_short(State::cancelled, errors::job_cancelled, "it was cancelled in Slurm's queue.");
  } else {
    attempt_.cut_short(State::rejected, errors::slurm_failed, "Slurm did not take it: " + said);
  }
}

}  // namespace cellbench::cluster
