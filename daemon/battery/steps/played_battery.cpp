#include "daemon/battery/steps/played_battery.hpp"

namespace cellbench::steps {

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
    if (only_cell.value_or(index) == index) attackers_[index].emplace_back(attack);
  }
  shown_cell_ = only_cell.value_or(shown_cell_);
  first_attack_ = std::min(first_attack_, attack.start);
}

PackReadings PlayedBattery::report(double current) {
  const double temperature = pack_.reading(sensor_cell_, current).temperature;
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

PlayedBattery& battery_of(StepContext& step) {
  // The cells are a model on every bench.
  step.bench().recorder().use_source(reports::Source::virtual_bench);
  const auto& played = step.bench().part<BatteryPart>().played;
  if (!played) fail(errors::step_missing, "there is no battery. Add a `pack` step before this one.");
  return *played;
}

}  // namespace cellbench::steps
