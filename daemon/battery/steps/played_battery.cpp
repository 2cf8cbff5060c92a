#include "daemon/battery/steps/played_battery.hpp"

#include <cstdio>

namespace cellbench::steps {
namespace {

/// Keeps the work for a reading from growing with the forgeries of a long run. A short list is not merged, so
/// that its readings keep their rounding.
void shorten_attackers(std::vector<battery::Attacker>& attackers, double now) {
  constexpr std::size_t unmerged_max = 8;
  std::erase_if(attackers, [&](const battery::Attacker& each) { return each.is_over(now); });
  if (attackers.size() <= unmerged_max) return;
  auto kept = attackers.begin();
  for (auto next = kept + 1; next != attackers.end(); ++next) {
    if (kept->absorb(*next)) continue;
    ++kept;
    if (kept != next) *kept = std::move(*next);
  }
  attackers.erase(kept + 1, attackers.end());
}

}  // namespace

PlayedBattery::PlayedBattery(battery::Cell cell, const battery::PackSetup& setup, std::size_t sensor_cell,
                             std::uint64_t seed)
    : cell_(std::move(cell)),
      pack_(cell_, setup, SeededRandom(seed, "pack")),
      sensor_cell_(sensor_cell),
      shown_cell_(sensor_cell),
      attackers_(setup.cells) {
  for (std::size_t index = 0; index < pack_.size(); ++index) {
    monitors_.emplace_back(cell_,
                           battery::Circumstances{.has_temperature = index == sensor_cell_, .rested = true});
  }
}

void PlayedBattery::add(const battery::Attack& attack, std::optional<std::size_t> only_cell) {
  for (std::size_t index = 0; index < pack_.size(); ++index) {
    shorten_attackers(attackers_[index], pack_.time());
    if (only_cell.value_or(index) == index) attackers_[index].emplace_back(attack);
  }
  waiting_.push_back(attack);
  shown_cell_ = only_cell.value_or(shown_cell_);
  first_attack_ = std::min(first_attack_, attack.start);
}

PackReadings PlayedBattery::report(double current) {
  const double temperature = pack_.reading(sensor_cell_, current).temperature;
  std::erase_if(waiting_, [&](const battery::Attack& each) { return each.active(pack_.time()); });
  missed_ += std::erase_if(waiting_, [&](const battery::Attack& each) { return each.is_over(pack_.time()); });
  PackReadings readings;
  for (std::size_t index = 0; index < pack_.size(); ++index) {
    battery::Reading reading = pack_.reading(index, current);
    reading.temperature = temperature;
    for (battery::Attacker& attacker : attackers_[index]) reading = attacker.forge(reading);
    readings.push_back(reading);
  }
  return readings;
}

bool PlayedBattery::is_unsafe(double current) const {
  const battery::SafeArea& safe = cell_.safe_area;
  for (std::size_t index = 0; index < pack_.size(); ++index) {
    const battery::Reading truth = pack_.reading(index, current);
    if (!safe.voltage.holds(truth.voltage) || !safe.discharge_temperature.holds(truth.temperature))
      return true;
  }
  return false;
}

BatteryPart::~BatteryPart() {
  try {
    play(nullptr);
  } catch (...) {
    std::fputs("warning: a forgery never began\n", stderr);
  }
}

void BatteryPart::play(std::unique_ptr<PlayedBattery> next) {
  const std::size_t idle = played_ ? played_->idle_attacks() : 0;
  played_ = std::move(next);
  if (idle == 0) return;
  bench_.recorder().warn(
      fmt::format("{} never began: no reading of a `drive` fell in the time that `after` and `for` give.",
                  idle == 1 ? "A forgery" : fmt::format("{} forgeries", idle)));
}

PlayedBattery& battery_of(StepContext& step) {
  // The cells are a model on every bench.
  step.bench().recorder().use_source(reports::Source::virtual_bench);
  PlayedBattery* const played = step.bench().part<BatteryPart>().played();
  if (played == nullptr)
    fail(errors::step_missing, "there is no battery. Add a `pack` step before this one.");
  return *played;
}

}  // namespace cellbench::steps
