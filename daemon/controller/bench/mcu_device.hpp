#pragma once

#include "daemon/controller/bench/controller_modules.hpp"
#include "daemon/controller/controller.hpp"
#include "daemon/controller/keys/authority.hpp"
#include "daemon/controller/link/faulty_line.hpp"
#include "daemon/controller/link/link.hpp"
#include "daemon/controller/link/virtual_board.hpp"
#include "daemon/engine/bench/bench.hpp"

namespace cellbench::bench {

struct McuConfig {
  std::string port;  ///< It is empty for the virtual controller.
  unsigned baud = 0;
  mcu::LinkSettings link;
  std::uint16_t unit = 0;
  std::optional<mcu::KeySet> keys;
};

McuConfig mcu_config(const DeviceEntry& entry, const BenchFile& file);

/// Declares a key that takes one of the baud rates that the serial ports know.
engine::Schema baud_schema(std::string help);
unsigned baud_of(const engine::Value& baud);

/// The controller is opened anew for each scenario. The bench plays its authority and its gateway.
class McuDevice final : public Device {
 public:
  static constexpr std::string_view interface = "mcu";

  /// Opens the port.
  McuDevice(DeviceEntry entry, Bench& bench);

  reports::Source source() const override {
    return config_.port.empty() ? reports::Source::virtual_bench : equipment_source();
  }
  reports::KeyValues identity() const override {
    return {{"mcu_port", config_.port.empty() ? "virtual" : config_.port}};
  }

  reports::KeyValues probe() override;

  mcu::FaultyLine& line() { return line_; }
  mcu::Controller& controller() { return controller_; }
  /// Returns null on a real port.
  mcu::VirtualBoard* board() { return dynamic_cast<mcu::VirtualBoard*>(port_.get()); }
  const McuConfig& config() const { return config_; }

  /// Fails with `not_on_bench` for a real port without `ca`.
  const mcu::KeySet& keys() const;
  /// Returns whether keys and challenges come from the seed, and so are no secret.
  bool has_test_keys() const { return test_keys_; }
  RandomSource& random() { return *random_; }
  /// Returns the Unix time, which starts at 0 for the virtual controller.
  std::uint64_t time_ms();

  /// Enrols the controller if it is new, opens a session, and gives it the NTC settings again if it has been
  /// reset. Returns its hello from before that.
  mcu::Hello open_session();
  /// These count the controller's starts and enrolments that the sessions have seen.
  std::uint64_t starts() const { return starts_; }
  std::uint64_t enrolments() const { return enrolments_; }

  const firmware::NtcSettings& ntc_settings() const { return ntc_; }
  void configure_ntc(const firmware::NtcSettings& settings);

 private:
  McuConfig config_;
  bool test_keys_;
  std::unique_ptr<RandomSource> random_;
  ControllerModules modules_;
  std::unique_ptr<bus::SerialPort> port_;
  mcu::FaultyLine line_;
  mcu::Link link_;
  mcu::Controller controller_;
  firmware::NtcSettings ntc_;
  std::optional<std::uint32_t> boots_;
  std::uint64_t starts_ = 0;
  std::uint64_t enrolments_ = 0;
};

}  // namespace cellbench::bench
