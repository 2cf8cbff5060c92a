// The virtual bench as devices that unmodified programs can open, in real time.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "hil_adapters/emulator/ftdi_device.hpp"
#include "hil_adapters/virtual/setup.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::emulator {

/// What goes wrong between the adapter and its host.
struct Mishaps {
  bool no_permission = false;
  bool claimed = false;
  std::optional<Duration> unplug_at;
  std::optional<std::uint64_t> unplug_at_transfer;
  std::optional<Duration> replug_after;
};

struct Outcome {
  UsbCounts usb;
  std::uint64_t spi_messages = 0;
  sim::Violations violations;
  unsigned unplugs = 0;
  bool field_on = false;
  bool kernel_driver_attached = false;
};

class LiveBench;

/// The models, for a part that runs beside the emulator. Clients' calls wait while it exists.
struct HeldBench {
  std::unique_lock<std::mutex> lock;
  LiveBench& bench;
};

/// Only one may exist in a process, which must have umockdev's preload library loaded.
class Emulator {
 public:
  Emulator(const sim::BenchSetup& setup, const Mishaps& mishaps);
  ~Emulator();

  std::string adapter_url() const;
  /// Does what is due without a call from a client. Returns how soon it wants to be called again.
  Duration tick();
  Outcome outcome();
  HeldBench hold();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cellbench::emulator
