#include "daemon/controller/bench/mcu_device.hpp"

#include "daemon/controller/link/serial_port.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::bench {
namespace {

std::unique_ptr<RandomSource> mcu_random(bool seeded, std::uint64_t seed) {
  if (seeded) return std::make_unique<SeededRandom>(seed, "controller");
  return std::make_unique<SystemRandom>();
}

std::unique_ptr<bus::SerialPort> open_mcu_port(const McuConfig& config, bool is_first, Bench& bench,
                                               RandomSource& random, ControllerModules& modules) {
  if (config.port.empty()) return modules.make_board(bench, is_first, config.baud, random);
  return mcu::open_serial_port(config.port, config.baud, bench.stop(),
                               bench.file().is_virtual() ? &bench.clock() : nullptr);
}

}  // namespace

McuDevice::McuDevice(DeviceEntry entry, Bench& bench)
    : Device(std::move(entry)),
      config_(mcu_config(this->entry(), bench.file())),
      test_keys_(config_.port.empty() && !config_.keys),
      random_(mcu_random(test_keys_, bench.seed())),
      port_(open_mcu_port(config_, bench.file().devices(interface).front()->name == this->entry().name, bench,
                          *random_, modules_)),
      line_(*port_, SeededRandom(bench.seed(), "serial line")),
      link_(line_, bench.stop(), config_.link),
      controller_(link_, *random_) {
  if (test_keys_) {
    SeededRandom random(bench.seed(), "certificate authority");
    config_.keys = mcu::KeySet::generate(random);
  }
  if (config_.port.empty() != bench.file().is_virtual()) {
    bench.recorder().warn(config_.port.empty()
                              ? "The controller is virtual: its times are a model's, not measurements."
                              : "The controller is on a real port, so this scenario runs in real time.");
  }
}

reports::KeyValues McuDevice::probe() {
  const mcu::Hello hello = controller_.hello();
  reports::KeyValues found = identity();
  found.emplace_back("device", to_hex(hello.device));
  found.emplace_back("unit", hello.enrolled ? std::to_string(hello.unit) : "not enrolled");
  return found;
}

const mcu::KeySet& McuDevice::keys() const {
  if (config_.keys) return *config_.keys;
  fail(errors::not_on_bench,
       "A real controller keeps to the authority that enrols it, so the keys must last. "
       "Run `cellbench ca init FOLDER`, and name the folder as `ca` under `mcu` in the bench file.");
}

std::uint64_t McuDevice::time_ms() {
  if (board() != nullptr) return port_->clock().now() / 1ms;
  return wall_ms();
}

mcu::Hello McuDevice::open_session() {
  const mcu::KeySet& own = keys();
  const mcu::Hello hello = controller_.hello();
  if (!hello.enrolled) {
    controller_.enrol(own.authority, config_.unit);
    ++enrolments_;
  } else if (hello.issuer != own.authority.id()) {
    fail(errors::mcu_untrusted,
         "{} is enrolled with authority {:08X}, and the bench's is {:08X}. "
         "Name that one as `ca`, or erase the controller.",
         port_->name(), hello.issuer, own.authority.id());
  }
  if (const std::uint16_t unit = controller_.open_session(own.gateway); unit != config_.unit) {
    fail(errors::mcu_untrusted, "{} is unit {}, not {}. Check the board, or set `unit` under `mcu`.",
         port_->name(), unit, config_.unit);
  }
  if (boots_ != hello.boots || !hello.enrolled) {
    controller_.configure_ntc(ntc_);
    boots_ = hello.boots;
    ++starts_;
  }
  return hello;
}

void McuDevice::configure_ntc(const firmware::NtcSettings& settings) {
  controller_.configure_ntc(settings);
  ntc_ = settings;
}

}  // namespace cellbench::bench
