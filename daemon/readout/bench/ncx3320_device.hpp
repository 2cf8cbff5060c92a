#pragma once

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

  // `doctor` opens the reader by hand with these, one link at a time.
  /// Finds, locks and opens the adapter.
  void claim();
  /// Opens the reader's bus, with PDOWN high. Only one may exist at a time, and none past `reopen`.
  std::unique_ptr<bus::SpiBus> open_spi(std::uint32_t clock_hz);
  /// Gives the URL that names the adapter best. It is empty for a node and on the virtual bench.
  const std::string& url() const { return port_.name(); }

 private:
  void connect() override;
  void open();
  void confirm_field_off() override;
  void shut_chip_down();

  const ReaderConfig config_;
  reports::Source source_;
  bool chip_in_doubt_ = false;  ///< Its driver failed to start, and so cannot say where the field is.
  // Each of these uses those before it.
  std::unique_ptr<sim::VirtualBench> simulation_;
  Port port_;
  std::unique_ptr<bus::SpiBus> spi_;
  std::optional<ncx3320::Reader> chip_;
  std::unique_ptr<iso15693::Transceiver> tapped_air_;
};

}  // namespace cellbench::bench
