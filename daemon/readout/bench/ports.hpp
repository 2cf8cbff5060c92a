#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/bench/lock.hpp"
#include "daemon/readout/bench/interceptors.hpp"
#include "daemon/readout/bench/reader_section.hpp"
#include "daemon/readout/bench/wired_section.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/bus/spi.hpp"
#include "hil_adapters/virtual/bench.hpp"
#include "reports/events.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode not_on_bench{"not_on_bench", Blame::input};
}

namespace cellbench::traces {
class Capture;
enum class Port : std::uint8_t;
}  // namespace cellbench::traces

namespace cellbench::bench {

/// One channel of a USB adapter, locked. Once opened it means that very adapter, wherever a replug puts it.
class UsbPort {
 public:
  /// The link lasts until `close`, or the next `open`.
  bus::MpsseLink& open(const ftdi::AdapterUrl& url);
  void close() { link_.reset(); }
  /// The same for every URL that names the channel. Empty until it has been found.
  const std::string& name() const { return name_; }

 private:
  std::optional<ftdi::AdapterListing> found_;
  std::string name_;
  std::optional<Lock> lock_;
  std::unique_ptr<bus::MpsseLink> link_;
};

/// A bench's buses, with their clock and ledger. This is the one place that chooses between an FTDI adapter,
/// the kernel's drivers and the virtual bench. It knows no chip.
class Ports {
 public:
  /// Touches no hardware.
  Ports(const BenchFile& file, std::uint64_t seed, const StopFlag& stop, traces::Capture* capture = nullptr);

  const ReaderConfig& reader_config() const { return reader_; }
  bus::Clock& clock() { return tapped_clock_ ? *tapped_clock_ : *clock_; }
  /// For challenges, not for keys: it is seeded on the virtual bench, and a recording holds what it gave.
  RandomSource& random() { return *random_; }
  bus::Ledger& ledger() { return ledger_; }
  /// Null unless the bench is virtual.
  sim::VirtualBench* simulation() { return simulation_.get(); }
  /// Connected after `claim_reader`, if the reader is behind an MPSSE.
  LinkInterceptor& link() { return link_; }
  const LinkInterceptor& link() const { return link_; }
  /// The URL that names the reader's adapter best. Empty for a node and on the virtual bench.
  const std::string& reader_url() const { return reader_usb_.name(); }

  /// Finds, locks and opens the reader's adapter.
  void claim_reader();
  /// After that: the reader's bus, with PDOWN high. Only one may exist at a time, and none past `close`.
  std::unique_ptr<bus::SpiBus> open_spi(std::uint32_t clock_hz);
  /// Opens it on first use, and lasts until `close`. Fails with `not_on_bench` if there is none.
  bus::I2cBus& wired();
  /// Lets go of the adapters, but not of their locks. Never fails.
  void close();

  reports::Source source() const;

 private:
  bool replaying() const;
  bus::MpsseLink& open_link(traces::Port port, const std::optional<ftdi::AdapterUrl>& url);
  std::unique_ptr<bus::I2cBus> open_wired(const WiredConfig& config);

  traces::Capture* const capture_;
  const ReaderConfig reader_;
  const std::optional<WiredConfig> wired_config_;
  // Each uses those before it.
  std::unique_ptr<bus::Clock> clock_;
  bus::Ledger ledger_;
  std::unique_ptr<sim::VirtualBench> simulation_;
  std::unique_ptr<bus::Clock> tapped_clock_;
  std::unique_ptr<RandomSource> random_;
  std::optional<Lock> spidev_lock_;
  std::optional<Lock> i2c_dev_lock_;
  UsbPort reader_usb_;
  UsbPort wired_usb_;
  std::unique_ptr<bus::MpsseLink> tapped_reader_;
  std::unique_ptr<bus::MpsseLink> tapped_wired_;
  LinkInterceptor link_;
  std::unique_ptr<bus::I2cBus> wired_;
};

}  // namespace cellbench::bench
