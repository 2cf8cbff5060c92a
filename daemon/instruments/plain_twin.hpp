#pragma once

#include <utility>

#include "daemon/engine/files/quantity.hpp"
#include "daemon/instruments/description.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::instruments {

/// The twin of an instrument that only its description is known of. It answers at once.
class PlainTwin : public sim::Twin {
 public:
  Bytes read(Duration /*now*/) override { return std::exchange(replies_, {}); }
  std::optional<Duration> next_due() const override {
    return replies_.empty() ? std::nullopt : std::optional(Duration{});
  }
  void disconnect(Duration /*now*/) override { replies_.clear(); }

 protected:
  void reply(const auto& bytes) { replies_.insert(replies_.end(), bytes.begin(), bytes.end()); }

  /// Gives what is read before anything is set.
  static double resting_value(const Channel& reading) {
    if (reading.keys.has("virtual"))
      return engine::parse_in(reading.keys["virtual"].text(), reading.unit, false);
    const bool is_temperature = engine::dimension_of(reading.unit) == engine::Dimension::temperature;
    return is_temperature ? in_unit(25, "degC", reading.unit) : 0;
  }

  /// Gives what is read after the setting of the same name got `number`.
  static double read_back(const Channel& reading, const Channel& setting, double number) {
    try {
      return in_unit(number, setting.unit, reading.unit);
    } catch (const engine::BadText&) {
      return number;
    }
  }

 private:
  Bytes replies_;
};

}  // namespace cellbench::instruments
