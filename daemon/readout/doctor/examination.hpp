// Walks a bench's chain from the adapter to the sensor. It judges from the buses alone, so a virtual bench
// tells it no more than a real one would, and it writes no EEPROM.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "daemon/readout/doctor/causes.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/stop.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"

namespace cellbench::bench {
class BenchFile;
}

namespace cellbench::doctor {

enum class Result : std::uint8_t { ok, warning, fault, skipped };

struct Finding {
  Result result = Result::ok;
  std::string text;
  std::vector<Cause> causes;   ///< The likeliest first.
  Blame blame = Blame::bench;  ///< Of a fault.
};

struct Check {
  std::string name;
  Finding finding;
};

/// What a bench file needs to say about the reader for runs to work.
struct WorkingSettings {
  std::string adapter;
  std::uint32_t spi_clock_hz = 0;
  bool irq_wired = false;
};

struct Examination {
  std::string source = "hardware";  ///< As in reports.
  std::vector<Check> checks;
  /// Empty unless the reader answered.
  std::optional<WorkingSettings> settings;
  std::vector<iso15693::Uid> tags;

  /// By the first fault, or 0.
  int exit_status() const;
};

struct Request {
  /// The tag to follow to its sensor. The default is the first.
  std::optional<iso15693::Uid> uid;
  /// Called as each check ends.
  std::function<void(const Check&)> on_check;
  std::string device;  ///< The reader to check. It may be left out where only one fits.
};

/// Stops at the first fault that it cannot work around. The field is off afterwards.
Examination examine(const bench::BenchFile& file, const Request& request, const StopFlag& stop);

}  // namespace cellbench::doctor
