#pragma once

#include <cstdint>
#include <vector>

#include "daemon/faults/campaign/outcome.hpp"
#include "daemon/faults/campaign/trial.hpp"

namespace cellbench::campaign {

/// Numbers a campaign's runs: the walk, then the mixes. A run depends on its number alone, so that any
/// process or host can make it.
class Plan {
 public:
  Plan(const Extent& extent, const std::vector<faults::Kind>& kinds, bool walk, std::uint64_t mixes,
       std::uint64_t seed);

  std::uint64_t walk_size() const { return walk_size_; }
  std::uint64_t size() const { return walk_size_ + mixes_; }
  Trial trial(std::uint64_t number) const;

 private:
  /// One kind on one tag, and how many transfers it can strike.
  struct Lane {
    faults::Kind kind;
    unsigned tag;
    std::uint64_t transfers;
  };

  Trial walk_trial(std::uint64_t number) const;
  Trial mix_trial(std::uint64_t number) const;

  std::vector<Lane> lanes_;
  Duration duration_;
  std::uint64_t walk_size_ = 0;
  std::uint64_t mixes_;
  std::uint64_t seed_;
};

}  // namespace cellbench::campaign
