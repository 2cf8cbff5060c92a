#include "daemon/service/cluster/batch.hpp"

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <map>

#include "daemon/service/cluster/host.hpp"
#include "daemon/service/server/job.hpp"
#include "reports/folder.hpp"
#include "reports/text.hpp"

namespace cellbench::cluster {
namespace {

/// A job that never reached its node cannot run twice, so it is always sent again.
constexpr std::size_t false_starts_max = 2;

class Batch {
 public:
  Batch(const std::vector<Job>& jobs, const BatchSettings& settings, const std::filesystem::path& folder)
      : jobs_(jobs), settings_(settings), folder_(folder) {
    constexpr std::size_t name_max = 60;
    for (const Job& job : jobs) {
      waiting_.push_back(entries_.size());
      entries_.push_back(
          {job.name, fmt::format("{:03}-{}", entries_.size() + 1, feature_of(job.name).substr(0, name_max))});
    }
  }

  std::vector<Entry> run(StopFlag& stop) {
    int signal = 0;
    while (!waiting_.empty() || !launches_.empty()) {
      if (signal != 0) {
        stop.check();
      } else if (signal = stop.clear(); signal != 0) {
        cancel_all();
      }
      launch_more();
      if (std::exchange(changed_, false)) write_account(entries_, folder_);
      std::vector<pollfd> waits;
      for (const auto& [index, launch] : launches_) launch.watch(waits);
      wait_briefly(waits);
      for (auto each = launches_.begin(); each != launches_.end();)
        each = advance(each->first, each->second) ? launches_.erase(each) : std::next(each);
    }
    write_account(entries_, folder_);
    if (signal != 0) stop.request(signal);
    return entries_;
  }

 private:
  void launch_more() {
    for (; !waiting_.empty() && launches_.size() < settings_.parallel; waiting_.pop_front()) {
      const std::size_t index = waiting_.front();
      Entry& entry = entries_[index];
      const std::string name = fmt::format("{}.{}.{}", entry.folder, mark_, entry.earlier.size() + 1);
      launches_.try_emplace(index, jobs_[index], settings_.launch, name, folder_ / entry.folder, entry.now);
      changed_ = true;
    }
  }

  void cancel_all() {
    const std::string why = "the command that sent it got a signal.";
    cancelled_ = true;
    for (const std::size_t index : std::exchange(waiting_, {}))
      entries_[index].now.cut_short(State::cancelled, errors::job_cancelled, why);
    for (auto& [index, launch] : launches_) launch.stop(State::cancelled, errors::job_cancelled, why);
  }

  bool deserves_retry(const Entry& entry) const {
    if (cancelled_ || entry.now.error_code != errors::job_lost.name) return false;
    const auto alike = std::ranges::count(entry.earlier, entry.now.delivered, &Attempt::delivered);
    return static_cast<std::size_t>(alike) < (entry.now.delivered ? settings_.retries : false_starts_max);
  }

  bool advance(std::size_t index, Launch& launch) {
    Entry& entry = entries_[index];
    const Attempt before = entry.now;
    const bool over = launch.advance();
    if (entry.now.bench != before.bench) {
      announce(entry, fmt::format("runs on {} of {}, as job {}", entry.now.bench, entry.now.node,
                                  entry.now.slurm_job));
    }
    changed_ = changed_ || entry.now.state != before.state;
    if (!over) return false;
    if (!deserves_retry(entry)) {
      announce(entry, fmt::format("{}, {}", to_string(entry.now.state), entry.now.verdict));
      return true;
    }
    announce(entry, "lost, and is sent again");
    entry.earlier.push_back(std::exchange(entry.now, {}));
    std::error_code none_came;
    rename(folder_ / entry.folder, folder_ / fmt::format("{}.attempt{}", entry.folder, entry.earlier.size()),
           none_came);
    waiting_.push_back(index);
    return true;
  }

  void announce(const Entry& entry, const std::string& news) {
    changed_ = true;
    std::fputs(fmt::format("{}: {}\n", entry.folder, reports::printable(news)).c_str(), stderr);
  }

  const std::vector<Job>& jobs_;
  const BatchSettings& settings_;
  const std::filesystem::path& folder_;
  std::string mark_ = server::new_secret().substr(0, 8);
  std::vector<Entry> entries_;
  std::deque<std::size_t> waiting_;
  std::map<std::size_t, Launch> launches_;
  bool changed_ = false;
  bool cancelled_ = false;
};

}  // namespace

std::vector<Entry> run_batch(const std::vector<Job>& jobs, const BatchSettings& settings,
                             const std::filesystem::path& folder, StopFlag& stop) {
  reports::prepare_output_folder(folder, false);
  if (!std::filesystem::is_empty(folder))
    fail(errors::results_exist, "{} is not empty. Choose another folder with --out.", folder.string());
  // Inside an allocation srun would make steps of that job, and not ask for benches.
  for (const char* name : {"SLURM_JOB_ID", "SLURM_JOBID"}) unsetenv(name);
  return Batch(jobs, settings, folder).run(stop);
}

}  // namespace cellbench::cluster
