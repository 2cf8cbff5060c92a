// The monitor checks reported values against physics.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/battery/detect/estimator.hpp"
#include "daemon/battery/model/partial_reading.hpp"

namespace cellbench::battery {

enum class Detector : std::uint8_t {
  // These three sound when the values contradict each other.
  cusum,
  charge_balance,
  thermal,
  // The rest sound when a value lies outside the safe operating area.
  overvoltage,
  undervoltage,
  overcurrent,
  overtemperature,
  undertemperature,
};
inline constexpr std::size_t detector_count = 8;

std::string_view to_string(Detector detector);
/// Returns the unit of an Alarm's value and limit.
std::string_view unit_of(Detector detector);
constexpr bool suggests_tampering(Detector detector) { return detector <= Detector::thermal; }

struct Alarm {
  double time;
  Detector detector;
  double value;
  double limit;
};

struct Assessment {
  Estimate estimate;
  double temperature = 0;  ///< The thermal model expects this temperature.
  /// The three statistics raise alarms only while this is set. The safe area is always checked.
  bool armed = false;
  AlarmLimits statistics{};
  /// These alarms began with this reading. An alarm sounds again only after its cause has cleared.
  std::vector<Alarm> alarms;
};

/// Circumstances are what is known of the data besides its readings.
struct Circumstances {
  bool has_temperature = true;  ///< If not, nothing that depends on temperatures is checked.
  bool rested = false;          ///< The cell had rested before the first reading, even if that is under load.
  /// The default is the cell's own temperature when its first rest ends.
  std::optional<double> ambient;
};

/// A monitor holds the estimator and all detectors for one cell. A copy goes on independently.
class Monitor {
 public:
  /// `cell` must outlive it.
  explicit Monitor(const Cell& cell, const Circumstances& known = {})
      : cell_(&cell), estimator_(cell, known.rested), known_(known) {}

  /// Returns an assessment that is valid until the next call.
  const Assessment& update(const Reading& reading);
  /// Holds the values against the safe area alone, and returns the alarms that begin. It ends none.
  std::vector<Alarm> check(const PartialReading& reading);

  /// Returns why the statistics can never raise an alarm on this data, or nothing if they can.
  std::optional<std::string> outside_fit() const;
  /// Returns whether the ambient temperature is known, which the thermal model needs.
  bool knows_ambient() const { return known_.ambient || estimator_.began_rested(); }
  double armed_seconds() const { return armed_seconds_; }
  /// Returns whether a charge lasted so long that the model no longer held, and only the heat was checked.
  bool saw_long_charge() const { return saw_long_charge_; }
  std::uint64_t gaps() const { return gaps_; }

 private:
  void settle(const Reading& reading, double seconds);
  void count_charge(const Reading& reading);
  void follow_heat(const Reading& reading);
  void check_consistency(const Reading& reading);
  void check_safe_area(const Reading& reading);
  /// `margin` is how far back inside its limit the value must come for the alarm to end.
  void watch_upper(Detector detector, double value, double limit, double margin);
  void watch_lower(Detector detector, double value, double limit, double margin);
  void watch(const Alarm& alarm, double excess, double margin);

  const Cell* cell_;
  Estimator estimator_;
  Circumstances known_;
  bool loaded_yet_ = false;
  Assessment now_;
  std::optional<double> ambient_;
  Reading last_;
  double heat_ = 0;
  double settled_at_ = 0;
  double cusum_up_ = 0, cusum_down_ = 0;
  /// This state of charge comes from counting alone, starting at the estimate when the detectors were armed.
  std::optional<double> counted_soc_;
  double counted_since_ = 0;
  double countable_at_ = 0;
  double charging_for_ = 0;
  bool saw_long_charge_ = false;
  std::array<bool, detector_count> sounding_{};
  double armed_seconds_ = 0;
  std::uint64_t gaps_ = 0;
};

}  // namespace cellbench::battery
