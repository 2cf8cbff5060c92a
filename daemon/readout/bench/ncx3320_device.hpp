#pragma once

#include <array>
#include <memory>
#include <optional>

#include "daemon/readout/bench/port.hpp"
#include "daemon/readout/bench/reader_device.hpp"
#include "hil_adapters/chips/ncx3320/reader.hpp"
#include "hil_adapters/chips/ncx3320/settings.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/ftdi/url.hpp"
#include "hil_adapters/linux/buses.hpp"

namespace cellbench::bench {

struct ReaderConfig {
  /// At most one of these two is set, and neither for the virtual adapter.
  std::optional<ftdi::AdapterUrl> url;
  std::optional<kernel::SpidevSettings> spidev;
  ftdi::SpiSettings spi;
  ncx3320::Settings chip;
};

ReaderConfig reader_config(const DeviceEntry& entry);

/// `set_radio` changes these, within the bounds under the reader's key `radio`.
struct RadioSetting {
  const char* key;
  const char* help;
  int max;
  void (ncx3320::Antenna::*set)(unsigned);
};

inline constexpr std::array<RadioSetting, 3> radio_settings{{
    {"power", "The carrier: 0 to 3 are 1 V, 500 mV, 250 mV and 100 mV below TVDD, and 4 is TVDD.", 4,
     &ncx3320::Antenna::set_power},
    {"rx_gain", "The receiver's gain, in RxAna.", 3, &ncx3320::Antenna::set_rx_gain},
    {"rx_threshold", "The least signal that is decoded: MinLevel in RxThreshold.", 15,
     &ncx3320::Antenna::set_rx_threshold},
}};

/// An NCx3320 behind an FTDI adapter, the kernel's spidev, or the virtual adapter.
class Ncx3320Device final : public ReaderDevice {
 public:
  /// Touches no hardware.
  Ncx3320Device(DeviceEntry entry, Bench& bench);
  Ncx3320Device(const Ncx3320Device&) = delete;
  Ncx3320Device& operator=(const Ncx3320Device&) = delete;
  ~Ncx3320Device() override { make_safe(); }
  /// Fails with `not_on_bench` for a reader of another make.
  static Ncx3320Device& of(ReaderDevice& reader);

  const ReaderConfig& config() const { return config_; }
  sim::VirtualBench* simulation() override { return simulation_.get(); }
  reports::Source source() const override { return source_; }
  reports::KeyValues identity() const override;
  /// Opens the same adapter again, at whatever address a replug has given it. The clock and ledger go on.
  void reopen() override;

  /// These two last until `reopen`.
  ncx3320::Reader& chip();
  /// This is for experiments on the chip itself. The reader turns its field off first, and starts afresh
  /// later.
  bus::SpiBus& borrow_spi();

  const ncx3320::Antenna& antenna() const {
    return changed_antenna_ ? *changed_antenna_ : config_.chip.antenna;
  }
  /// This holds until the scenario ends, also across `reopen`.
  void set_antenna(const ncx3320::Antenna& antenna);

  // `doctor` opens the reader by hand with these, one link at a time.
  /// Finds, locks and opens the adapter.
  void claim();
  /// Opens the reader's bus, with PDOWN high. Only one may exist at a time, and none past `reopen`.
  std::unique_ptr<bus::SpiBus> open_spi(std::uint32_t clock_hz);
  /// Gives the URL that names the adapter best. It is empty for a node and on the virtual bench.
  const std::string& url() const { return port_.name(); }

 private:
  void connect() override;
  void restore_settings() override;
  void open();
  void confirm_field_off() override;
  void shut_chip_down();

  const ReaderConfig config_;
  std::optional<ncx3320::Antenna> changed_antenna_;
  reports::Source source_;
  bool chip_in_doubt_ = false;  ///< Its driver failed to start, and so cannot say where the field is.
  // Each of these uses those before it.
  bus::VirtualClock own_clock_;  ///< The models have this one where the bench keeps real time.
  std::unique_ptr<sim::VirtualBench> simulation_;
  Port port_;
  std::unique_ptr<bus::SpiBus> spi_;
  std::optional<ncx3320::Reader> chip_;
  std::unique_ptr<iso15693::Transceiver> tapped_air_;
};

}  // namespace cellbench::bench
