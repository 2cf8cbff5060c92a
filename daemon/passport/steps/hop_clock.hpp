#pragma once

#include <map>
#include <mutex>

#include "daemon/passport/receipt.hpp"

namespace cellbench::steps {

/// This notes when each record first reached each stage, by the host's clock. Any thread may use it.
class HopClock {
 public:
  using Times = std::map<gateway::Stage, Instant>;
  static constexpr std::size_t records_max = 10'000;

  void note(gateway::Stage stage, const gateway::Receipt& receipt) {
    const Instant now = steady_now();
    const std::scoped_lock lock(mutex_);
    if (stage == gateway::Stage::offered && times_.size() < records_max &&
        places_.emplace(receipt, times_.size()).second)
      times_.emplace_back();
    if (const auto place = places_.find(receipt); place != places_.end())
      times_[place->second].emplace(stage, now);
  }

  /// Returns the times of the first `records_max` records since the last call, in their order.
  std::vector<Times> take() {
    const std::scoped_lock lock(mutex_);
    places_.clear();
    return std::exchange(times_, {});
  }

 private:
  std::mutex mutex_;
  std::map<gateway::Receipt, std::size_t> places_;
  std::vector<Times> times_;
};

}  // namespace cellbench::steps
