// Devices, and the drivers that open them. A bench is a set of named devices.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/base/error.hpp"
#include "reports/events.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode not_on_bench{"not_on_bench", Blame::input};
}

namespace cellbench::bench {

class Bench;
class BenchFile;
struct Driver;

/// What a driver can say of a device without opening it.
struct DeviceTraits {
  /// These are for `requires`. The name of the driver's interface is always one of them.
  std::vector<std::string> capabilities;
  /// A bench is virtual if one of its devices asks for simulated time, and none needs real time.
  enum class Time : std::uint8_t { any, simulated, real } time = Time::any;
  /// A recording holds all that passes to and from the device, so a replay can stand in for it.
  bool recorded = false;
  /// It is real, yet may stand beside models, since it reaches no tag. A virtual bench keeps to real time
  /// once it is in use, and the daemon makes it safe after a run that was killed.
  bool equipment = false;
  /// Every scenario opens it, before the readers.
  bool opens_first = false;
};

/// A device as the bench file describes it.
struct DeviceEntry {
  std::string name;
  const Driver* driver = nullptr;
  engine::Value keys;
  DeviceTraits traits;
  engine::Node written;  ///< These are the keys of a device under `devices`, without their defaults.

  /// Says where the device is plugged in. It may be absent.
  const engine::Value& address() const;
  /// Gives the name under which reports show one of the device's facts: "adapter", or "second.adapter".
  std::string report_key(const std::string& key) const;
};

/// One piece of equipment, or its virtual twin. It holds its own locks for as long as it lives.
/// Steps know it by an interface: a subclass with a `static constexpr std::string_view interface`.
class Device {
 public:
  explicit Device(DeviceEntry entry) : entry_(std::move(entry)) {}
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  const DeviceEntry& entry() const { return entry_; }
  /// These two tell what was found at the other end. The bench asks after the first `begin_scenario`.
  virtual reports::Source source() const = 0;
  virtual reports::KeyValues identity() const { return {}; }

  /// Gives the identity for `doctor`, and asks the other end for it if opening has not.
  virtual reports::KeyValues probe() { return identity(); }

  /// Comes before the device's first use in each scenario.
  virtual void begin_scenario() {}
  /// Ends that scenario, however it went, and also follows a `begin_scenario` that threw.
  virtual void make_safe() {}
  /// Opens the same equipment again after a replug. After a failure it may be called again.
  virtual void reopen() {}
  /// Follows each attempt at a step, also one that failed. An Error from here is that step's.
  virtual void after_step() {}
  /// Does what is due in the background, at each of a step's checkpoints. Returns when more will be due, so
  /// that a sleep can break there. An Error from here is the step's.
  virtual std::optional<Duration> tend() { return std::nullopt; }
  /// Tells whether results now come from something that failed authentication. It is asked for every sample.
  virtual bool untrusted() const { return false; }

 private:
  DeviceEntry entry_;
};

struct Driver {
  enum class Life : std::uint8_t {
    whole_run,  ///< Every scenario opens the device at its start, and real equipment stays open.
    from_use,   ///< The first step that asks for it opens it, and real equipment stays open.
    scenario,   ///< The first step that asks for it opens it, and it is closed with the scenario.
  };

  /// An object whose name is what `driver:` says in a bench file.
  engine::Schema keys;
  /// If set, it names an earlier driver with the same keys, so that the reference lists them once.
  std::string keys_like;
  /// This key, if the driver has it, says where the device is. Two devices cannot share a real address.
  std::string address_key = "at";
  /// The `interface` of the class that `open` returns, and what messages call such a device.
  std::string interface;
  std::string noun;
  /// If set, a top-level key named like the interface is short for such a device of that name.
  bool has_short_form = false;
  Life life = Life::from_use;
  /// Checks the keys with Value::fail, and returns nothing for `none`. The file has only the devices before
  /// this one so far: those of earlier drivers come first.
  std::function<std::optional<DeviceTraits>(const DeviceEntry&, const BenchFile&)> describe;
  std::function<std::unique_ptr<Device>(const DeviceEntry&, Bench&)> open;
};

}  // namespace cellbench::bench
