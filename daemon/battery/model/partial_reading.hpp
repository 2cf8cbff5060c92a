#pragma once

#include <optional>

namespace cellbench::battery {

/// A partial reading is what a row holds that the model cannot use. Its values may still be unsafe.
struct PartialReading {
  double time = 0;
  std::optional<double> current, voltage, temperature;
};

}  // namespace cellbench::battery
