#include "hil_adapters/emulator/emulator.hpp"

#include <deque>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/emulator/gpio_node.hpp"
#include "hil_adapters/emulator/i2c_node.hpp"
#include "hil_adapters/emulator/live_bench.hpp"
#include "hil_adapters/emulator/spi_node.hpp"
#include "hil_adapters/emulator/testbed.hpp"
#include "hil_adapters/emulator/usb_node.hpp"

namespace cellbench::emulator {
namespace {

constexpr Duration mishap_tick = 5ms;
constexpr Duration idle_tick = 1s;

/// Never destroyed, since umockdev's thread may let go of a client after the testbed has gone.
std::mutex& models_mutex() {
  static auto* const mutex = new std::mutex;
  return *mutex;
}

}  // namespace

struct Emulator::Parts {
  Parts(const sim::BenchSetup& setup, const Mishaps& planned)
      : adapter(setup.adapter), mishaps(planned), bench(setup), pins(bench, setup.reader.start_up) {
    const std::lock_guard lock(models_mutex());
    testbed.add(SpiNode::sysfs(), spi, !mishaps.no_permission);
    const std::filesystem::path parameters = testbed.root() / "sys/module/spidev/parameters";
    std::filesystem::create_directories(parameters);
    write_file(parameters / "bufsiz", fmt::format("{}\n", spidev_buffer_size));
    testbed.add(I2cNode::sysfs(), i2c, !mishaps.no_permission);
    testbed.add(GpioNode::sysfs(), gpio, !mishaps.no_permission);
    testbed.list_on_bus(GpioNode::sysfs());
    plug({.adapter = adapter, .claimed = mishaps.claimed, .unplug_at_transfer = mishaps.unplug_at_transfer});
  }

  void plug(const UsbNode::Setup& setup) {
    UsbNode& node = usb.emplace_back(setup, bench, counts);
    testbed.add(node.sysfs(), node, !mishaps.no_permission);
  }

  /// Returns whether more is to come.
  bool follow_mishaps() {
    if (usb.size() > 1) return false;
    const Duration now = bench.now();
    UsbNode& first = usb.front();
    if (first.plugged() && mishaps.unplug_at && now >= *mishaps.unplug_at) first.unplug();
    if (first.plugged()) return mishaps.unplug_at || mishaps.unplug_at_transfer;
    if (!unplugged_at) {
      unplugged_at = now;
      testbed.remove(first.sysfs());
    }
    if (!mishaps.replug_after) return false;
    if (now >= *unplugged_at + *mishaps.replug_after) plug({.adapter = adapter, .device_number = 3});
    return true;
  }

  sim::AdapterSetup adapter;
  Mishaps mishaps;
  LiveBench bench;
  HostPins pins;
  SpiNode spi{pins};
  I2cNode i2c{bench};
  GpioNode gpio{pins};
  UsbCounts counts;
  /// One for each time that the adapter was plugged in.
  std::deque<UsbNode> usb;
  std::optional<Duration> unplugged_at;
  Testbed testbed{models_mutex()};
};

Emulator::Emulator(const sim::BenchSetup& setup, const Mishaps& mishaps)
    : parts_(std::make_unique<Parts>(setup, mishaps)) {}

Emulator::~Emulator() = default;

std::string Emulator::adapter_url() const { return UsbIdentity(parts_->adapter).url(1); }

Duration Emulator::tick() {
  const std::lock_guard lock(models_mutex());
  return parts_->follow_mishaps() ? mishap_tick : idle_tick;
}

HeldBench Emulator::hold() { return {std::unique_lock(models_mutex()), parts_->bench}; }

Outcome Emulator::outcome() {
  const std::lock_guard lock(models_mutex());
  parts_->bench.now();
  sim::VirtualBench& models = parts_->bench.models();
  return {.usb = parts_->counts,
          .spi_messages = parts_->spi.messages(),
          .violations = models.violations(),
          .unplugs = parts_->usb.front().plugged() ? 0U : 1U,
          .field_on = models.field_on(),
          .kernel_driver_attached = parts_->usb.back().kernel_driver_attached()};
}

}  // namespace cellbench::emulator
