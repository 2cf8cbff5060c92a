#include "daemon/battery/detect/monitor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cellbench::battery {
namespace {

struct DetectorWords {
  std::string_view name, unit;
};

constexpr std::array<DetectorWords, detector_count> detector_words{{{"cusum", ""},
                                                                    {"charge_balance", "%"},
                                                                    {"thermal", "K"},
                                                                    {"overvoltage", "V"},
                                                                    {"undervoltage", "V"},
                                                                    {"overcurrent", "A"},
                                                                    {"overtemperature", "degC"},
                                                                    {"undertemperature", "degC"}}};

}  // namespace

std::string_view to_string(Detector detector) {
  return detector_words[static_cast<std::size_t>(detector)].name;
}

std::string_view unit_of(Detector detector) {
  return detector_words[static_cast<std::size_t>(detector)].unit;
}

const Assessment& Monitor::update(const Reading& reading) {
  const Detection& detection = cell_->detection;
  now_.alarms.clear();
  now_.estimate = estimator_.update(reading);
  if (!ambient_) {
    now_.temperature = reading.temperature;
    ambient_ = known_.ambient.value_or(reading.temperature);
    settle(reading, detection.settling_time);
    // Until the slow RC pair has forgotten an unknown past, the estimate moves without any charge.
    constexpr double lags_to_forget = 3;
    const double slow_lag = cell_->at(now_.estimate.soc, reading.temperature).tau2;
    countable_at_ = reading.time + (estimator_.began_rested() ? 0 : lags_to_forget * slow_lag);
  } else if (now_.estimate.after_gap) {
    // A short gap leaves only the fast RC pair in doubt; a long one is a new start.
    constexpr double settling_per_missing_second = 10;
    ++gaps_;
    settle(reading, std::min(detection.settling_time, settling_per_missing_second * now_.estimate.step));
  }
  count_charge(reading);
  follow_heat(reading);
  last_ = reading;

  now_.armed = reading.time >= settled_at_ && now_.estimate.soc > detection.soc_min &&
               cell_->fitted_ambient.holds(*ambient_);
  if (now_.armed) {
    armed_seconds_ += now_.estimate.step;
    check_consistency(reading);
  } else {
    // The estimate wanders near empty, which must not count once the cell is charged again.
    counted_soc_.reset();
  }
  check_safe_area(reading);
  return now_;
}

std::optional<std::string> Monitor::outside_fit() const {
  const Range& fitted = cell_->fitted_ambient;
  if (!ambient_ || fitted.holds(*ambient_)) return std::nullopt;
  return fmt::format(
      "the ambient temperature, {:g} degC, is outside the fitted range of {}, {:g} to {:g} degC", *ambient_,
      cell_->name, fitted.min, fitted.max);
}

void Monitor::settle(const Reading& reading, double seconds) {
  settled_at_ = std::max(reading.time + seconds, now_.estimate.after_gap ? settled_at_ : reading.time);
  cusum_up_ = cusum_down_ = 0;
}

void Monitor::count_charge(const Reading& reading) {
  if (!counted_soc_) return;
  *counted_soc_ -= last_.current * now_.estimate.step / cell_->charge();
  // Over many hours an honest sensor's offset adds up, and so does hysteresis. Up to C/100 is then forgiven.
  constexpr double strict_hours = 3;
  constexpr double forgiven_per_hour = 0.01;
  const bool strict = reading.time - counted_since_ < strict_hours * seconds_per_hour;
  // So is some of the charge that rows too far apart cannot account for.
  constexpr double forgiven_doubt = 0.25;
  const double forgiven =
      now_.estimate.step * ((strict ? 0 : forgiven_per_hour / seconds_per_hour) +
                            forgiven_doubt * now_.estimate.current_doubt / cell_->charge());
  *counted_soc_ += std::clamp(now_.estimate.soc - *counted_soc_, -forgiven, forgiven);
}

void Monitor::follow_heat(const Reading& reading) {
  // A test often starts while the cell is still settling to its chamber.
  loaded_yet_ = loaded_yet_ || !cell_->rests_at(reading.current);
  if (!loaded_yet_ && !known_.ambient) ambient_ = now_.temperature = reading.temperature;

  // Across a gap the cell may have rested, and a model that is too cool raises no alarm.
  const double settles_at = *ambient_ + (now_.estimate.after_gap ? 0 : cell_->thermal.resistance * heat_);
  now_.temperature =
      settles_at + std::exp(-now_.estimate.step / cell_->thermal.tau) * (now_.temperature - settles_at);
  heat_ = reading.current * (now_.estimate.ocv - reading.voltage);
}

void Monitor::check_consistency(const Reading& reading) {
  const Detection& detection = cell_->detection;
  const AlarmLimits& limits = *ambient_ < detection.cold_below ? detection.cold : detection.warm;
  const double weight = std::min(now_.estimate.step, 1.0);
  // Bounded, so that the alarm ends soon after its cause, however long that lasted.
  const double most = 2 * limits.cusum;
  cusum_up_ = std::clamp(cusum_up_ + weight * (now_.estimate.voltage_error - 1), 0.0, most);
  cusum_down_ = std::clamp(cusum_down_ - weight * (now_.estimate.voltage_error + 1), 0.0, most);
  // Charging lifts the voltage by a hysteresis that a model fitted to discharges lacks.
  const bool charging = cell_->charges_at(reading.current);
  charging_for_ = charging ? charging_for_ + now_.estimate.step : 0;
  if (charging_for_ > detection.longest_charge) {
    saw_long_charge_ = true;
    cusum_up_ = cusum_down_ = 0;
    counted_soc_.reset();
    countable_at_ = reading.time + detection.settling_time;
  }
  if (!counted_soc_ && reading.time >= countable_at_) {
    counted_soc_ = now_.estimate.soc;
    counted_since_ = reading.time;
  }
  now_.statistics = {std::max(cusum_up_, cusum_down_),
                     std::abs(now_.estimate.soc - counted_soc_.value_or(now_.estimate.soc)),
                     known_.has_temperature && knows_ambient() ? now_.temperature - reading.temperature : 0};

  constexpr double percent = 100;
  watch_upper(Detector::cusum, now_.statistics.cusum, limits.cusum, limits.cusum / 2);
  watch_upper(Detector::charge_balance, percent * now_.statistics.charge_balance,
              percent * limits.charge_balance, percent * limits.charge_balance / 2);
  watch_upper(Detector::thermal, now_.statistics.thermal, limits.thermal, limits.thermal / 2);
}

void Monitor::check_safe_area(const Reading& reading) {
  constexpr double temperature_margin = 1;
  constexpr double current_margin_share = 0.05;
  const SafeArea& safe = cell_->safe_area;
  const double tolerance = safe.voltage_tolerance;
  watch_upper(Detector::overvoltage, reading.voltage, safe.voltage.max + tolerance, tolerance);
  watch_lower(Detector::undervoltage, reading.voltage, safe.voltage.min - tolerance, tolerance);
  const bool charging = cell_->charges_at(reading.current);
  const double most_current = charging ? safe.charge_current : safe.discharge_current;
  watch_upper(Detector::overcurrent, std::abs(reading.current), most_current,
              current_margin_share * most_current);
  if (!known_.has_temperature) return;

  // A sensor that reads too cool must not hide an overheated cell.
  const bool model_holds = knows_ambient() && cell_->fitted_ambient.holds(*ambient_);
  const double hottest = model_holds ? std::max(reading.temperature, now_.temperature) : reading.temperature;
  const Range& window = charging ? safe.charge_temperature : safe.discharge_temperature;
  watch_upper(Detector::overtemperature, hottest, window.max, temperature_margin);
  watch_lower(Detector::undertemperature, reading.temperature, window.min, temperature_margin);
}

std::vector<Alarm> Monitor::check(const PartialReading& reading) {
  std::vector<Alarm> alarms;
  const auto sound_if = [&](bool unsafe, Detector detector, double value, double limit) {
    bool& sounding = sounding_[static_cast<std::size_t>(detector)];
    if (unsafe && !sounding) alarms.push_back({reading.time, detector, value, limit});
    sounding = sounding || unsafe;
  };
  const auto hold = [&](double value, const Range& window, Detector over, Detector under) {
    sound_if(value > window.max, over, value, window.max);
    sound_if(value < window.min, under, value, window.min);
  };
  const SafeArea& safe = cell_->safe_area;
  if (reading.voltage) {
    hold(*reading.voltage,
         {safe.voltage.min - safe.voltage_tolerance, safe.voltage.max + safe.voltage_tolerance},
         Detector::overvoltage, Detector::undervoltage);
  }
  // Without a current, only a temperature that is unsafe in both directions is certain to be so.
  Range window{std::min(safe.charge_temperature.min, safe.discharge_temperature.min),
               std::max(safe.charge_temperature.max, safe.discharge_temperature.max)};
  if (reading.current) {
    const bool charging = cell_->charges_at(*reading.current);
    const double most = charging ? safe.charge_current : safe.discharge_current;
    sound_if(std::abs(*reading.current) > most, Detector::overcurrent, std::abs(*reading.current), most);
    window = charging ? safe.charge_temperature : safe.discharge_temperature;
  }
  if (reading.temperature)
    hold(*reading.temperature, window, Detector::overtemperature, Detector::undertemperature);
  return alarms;
}

void Monitor::watch_upper(Detector detector, double value, double limit, double margin) {
  watch({last_.time, detector, value, limit}, value - limit, margin);
}

void Monitor::watch_lower(Detector detector, double value, double limit, double margin) {
  watch({last_.time, detector, value, limit}, limit - value, margin);
}

void Monitor::watch(const Alarm& alarm, double excess, double margin) {
  bool& sounding = sounding_[static_cast<std::size_t>(alarm.detector)];
  if (excess > 0 && !sounding) now_.alarms.push_back(alarm);
  sounding = excess > (sounding ? -margin : 0);
}

}  // namespace cellbench::battery
