#include "daemon/faults/campaign/plan.hpp"

#include <cmath>

#include "hil_adapters/base/random.hpp"

namespace cellbench::campaign {
namespace {

using faults::Kind;

constexpr std::uint64_t faults_in_a_mix_max = 4;
constexpr std::uint64_t fault_seeds = 1'000'000;

std::uint64_t transfers_for(Kind kind, const Extent& extent) {
  if (kind == Kind::torn_write) return extent.eeprom_writes;
  return info(kind).site == faults::Site::usb ? extent.round_trips : extent.exchanges;
}

std::uint64_t tags_for(Kind kind, const Extent& extent) {
  if (info(kind).target == faults::Target::all) return 1;
  return info(kind).target == faults::Target::tag ? extent.tags : extent.sensors;
}

/// Those that a single transfer would hardly ever notice.
bool walks_for_good(Kind kind) {
  return kind == Kind::tag_swapped || kind == Kind::stuck_value || kind == Kind::bad_calibration ||
         kind == Kind::wrong_calibration;
}

/// Each power of ten is as likely as the next.
std::string spread_between(SeededRandom& random, double least, double most, std::string_view unit) {
  constexpr std::uint64_t steps = 1000;
  const double share = static_cast<double>(random.below(steps)) / steps;
  return fmt::format("{:.3g} {}", least * std::pow(most / least, share), unit);
}

FaultStep aimed_fault(Kind kind, unsigned tag) {
  FaultStep fault{kind};
  if (tag > 0) fault.arguments.emplace_back("tag", std::to_string(tag + 1));
  return fault;
}

}  // namespace

Plan::Plan(const Extent& extent, const std::vector<Kind>& kinds, bool walk, std::uint64_t mixes,
           std::uint64_t seed)
    : duration_(extent.duration), mixes_(mixes), seed_(seed) {
  for (const Kind kind : kinds) {
    const std::uint64_t transfers = transfers_for(kind, extent);
    for (unsigned tag = 0; tag < 64 && transfers > 0; ++tag) {
      if ((tags_for(kind, extent) >> tag & 1) == 0) continue;
      lanes_.push_back({kind, tag, transfers});
      if (walk) walk_size_ += transfers;
    }
  }
  if (lanes_.empty()) mixes_ = 0;
}

Trial Plan::trial(std::uint64_t number) const {
  return number < walk_size_ ? walk_trial(number) : mix_trial(number - walk_size_);
}

Trial Plan::walk_trial(std::uint64_t number) const {
  SeededRandom random(seed_, fmt::format("walk {}", number));
  auto lane = lanes_.begin();
  for (; number >= lane->transfers; ++lane) number -= lane->transfers;
  FaultStep fault = aimed_fault(lane->kind, lane->tag);
  fault.arguments.emplace_back("transfer", std::to_string(number + 1));
  if (info(lane->kind).is_state && !walks_for_good(lane->kind)) fault.arguments.emplace_back("for", "1");
  fault.arguments.emplace_back("seed", std::to_string(random.below(fault_seeds)));
  return {.faults = {fault}, .seed = seed_};
}

Trial Plan::mix_trial(std::uint64_t number) const {
  SeededRandom random(seed_, fmt::format("mix {}", number));
  Trial trial{.seed = random.below(fault_seeds)};
  const std::uint64_t count = 1 + random.below(faults_in_a_mix_max);
  while (trial.faults.size() < count) {
    const Lane& lane = lanes_[random.below(lanes_.size())];
    reports::KeyValues& arguments = trial.faults.emplace_back(aimed_fault(lane.kind, lane.tag)).arguments;
    const std::uint64_t trigger = random.below(4);
    if (trigger < 2 || lane.kind == Kind::torn_write) {
      arguments.emplace_back("transfer", std::to_string(1 + random.below(lane.transfers)));
    } else {
      // A rate that began at once would mostly end the run during start-up.
      arguments.emplace_back("after", fmt::format("{} us", random.below(1 + duration_ / 1us)));
      if (trigger == 3) arguments.emplace_back("rate", spread_between(random, 1, 30, "%"));
    }
    const std::uint64_t length = random.below(8);
    if (length < 3) {
      arguments.emplace_back("for", "1");
    } else if (length < 5) {
      arguments.emplace_back("for", std::to_string(2 + random.below(9)));
    } else {
      arguments.emplace_back("for", length < 7 ? spread_between(random, 0.5, 500, "ms") : "ever");
    }
    if (lane.kind == Kind::tag_moved) arguments.emplace_back("distance", spread_between(random, 4, 14, "cm"));
    if (lane.kind == Kind::delay || lane.kind == Kind::reply_late) {
      arguments.emplace_back("time", spread_between(random, 0.02, 50, "ms"));
    }
    arguments.emplace_back("seed", std::to_string(random.below(fault_seeds)));
  }
  return trial;
}

}  // namespace cellbench::campaign
