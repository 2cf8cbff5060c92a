#include "daemon/service/server/retention.hpp"

#include "daemon/service/server/job_folder.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::server {

std::string retention_policy(const Settings& settings) {
  const std::string age =
      fmt::format("it ended over {:g} days ago", to_seconds(settings.keep_time) / to_seconds(24h));
  const std::string count = fmt::format("{} others have ended since", settings.keep_jobs);
  if (settings.keep_time == 0s && settings.keep_jobs == 0) return "All results are kept.";
  return fmt::format("A job and its results are removed once {}.", settings.keep_jobs == 0 ? age
                                                                   : settings.keep_time == 0s
                                                                       ? count
                                                                       : age + " or " + count);
}

Retention::Retention(http::Loop& loop, const Settings& settings, JobStore& jobs, Events& events)
    : loop_(loop), settings_(settings), jobs_(jobs) {
  if (settings.keep_time == 0s && settings.keep_jobs == 0) return;
  events.listen(
      [this](std::string_view name, const Json&) { count_changed_ = count_changed_ || name == "job"; });
  loop.every(1s, [this] { sweep(); });
}

void Retention::sweep() {
  if (sweeping_) return;
  const std::vector<JobId> outdated =
      jobs_.outdated(settings_.keep_time == 0s ? 0 : loop_.wall_ms() - settings_.keep_time / 1ms,
                     count_changed_ ? settings_.keep_jobs : 0);
  count_changed_ = !outdated.empty();
  if (outdated.empty()) return;
  std::vector<std::filesystem::path> folders;
  for (const JobId id : outdated) {
    const std::optional<Job> job = jobs_.find(id);
    if (job && !JobFolder::of(settings_.folder_of(id), *job).is_foreign())
      folders.push_back(settings_.folder_of(id));
  }
  sweeping_ = true;
  // Files first: after a crash between the two, the rows lead the next sweep back to what is left.
  loop_.offload([this, outdated, folders]() -> http::Action {
    for (const std::filesystem::path& folder : folders) {
      std::error_code problem;
      std::filesystem::remove_all(folder, problem);
      if (problem) logging::warning("cannot remove {}: {}", folder.string(), problem.message());
    }
    return [this, outdated] {
      sweeping_ = false;
      jobs_.remove(outdated);
      logging::info("removed {} old job(s)", outdated.size());
    };
  });
}

}  // namespace cellbench::server
