#include "daemon/readout/bench/ports.hpp"

#include <cstdlib>
#include <filesystem>

#include "daemon/readout/bench/virtual_section.hpp"
#include "daemon/traces/capture.hpp"
#include "hil_adapters/ftdi/mpsse_i2c.hpp"
#include "hil_adapters/ftdi/usb_link.hpp"
#include "hil_adapters/linux/i2c_dev.hpp"

namespace cellbench::bench {
namespace {

constexpr int virtual_wired_channel = 2;

/// By the node itself, whichever link names it.
void lock_node(std::optional<Lock>& lock, const std::string& node) {
  if (lock) return;
  std::error_code unresolved;
  const std::filesystem::path real = std::filesystem::canonical(node, unresolved);
  lock.emplace(unresolved ? node : real.string());
}

}  // namespace

bus::MpsseLink& UsbPort::open(const ftdi::AdapterUrl& url) {
  close();
  const std::vector<ftdi::AdapterListing> adapters = ftdi::list_adapters(url);
  const ftdi::AdapterListing& adapter =
      adapters[found_ ? ftdi::find_again(*found_, adapters) : ftdi::choose_adapter(url, adapters)];
  if (std::string name = adapter.url(url.channel); name != name_) {
    lock_ = Lock(name);
    name_ = std::move(name);
  }
  found_ = adapter;
  link_ = ftdi::open_adapter({.text = name_,
                              .vendor = adapter.vendor_id,
                              .product = adapter.product_id,
                              .place = adapter.place,
                              .channel = url.channel});
  return *link_;
}

Ports::Ports(const BenchFile& file, std::uint64_t seed, const StopFlag& stop, traces::Capture* capture)
    : capture_(capture), reader_(bench::reader_config(file)), wired_config_(wired_config(file)) {
  if (file.is_virtual()) {
    auto clock = std::make_unique<bus::VirtualClock>();
    simulation_ = std::make_unique<sim::VirtualBench>(virtual_setup(file, seed), *clock);
    clock_ = std::move(clock);
    random_ = std::make_unique<SeededRandom>(seed, "challenges");
  } else {
    clock_ = std::make_unique<bus::SystemClock>(stop);
    random_ = std::make_unique<SystemRandom>();
  }
  if (capture_ != nullptr) {
    tapped_clock_ = capture_->clock(*clock_, reader_.spi.pins);
    random_ = capture_->random(std::move(random_));
  }
}

bool Ports::replaying() const { return capture_ != nullptr && capture_->replaying(); }

bus::MpsseLink& Ports::open_link(traces::Port port, const std::optional<ftdi::AdapterUrl>& url) {
  const bool for_reader = port == traces::Port::reader;
  const auto open = [&]() -> bus::MpsseLink& {
    if (url) return (for_reader ? reader_usb_ : wired_usb_).open(*url);
    return for_reader ? simulation_->link() : simulation_->link(virtual_wired_channel);
  };
  if (capture_ == nullptr) return open();
  std::unique_ptr<bus::MpsseLink>& tapped = for_reader ? tapped_reader_ : tapped_wired_;
  tapped = capture_->link(port, open);
  return *tapped;
}

void Ports::claim_reader() {
  link_.connect(nullptr);
  if (reader_.url || simulation_) link_.connect(&open_link(traces::Port::reader, reader_.url));
  if (reader_.spidev) lock_node(spidev_lock_, reader_.spidev->node);
}

std::unique_ptr<bus::SpiBus> Ports::open_spi(std::uint32_t clock_hz) {
  if (reader_.spidev) {
    std::unique_ptr<bus::SpiBus> spi = kernel::open_spidev(*reader_.spidev, clock_hz);
    return capture_ != nullptr ? capture_->spi(std::move(spi)) : std::move(spi);
  }
  return std::make_unique<ftdi::MpsseSpi>(link_, clock(), ledger_,
                                          ftdi::SpiSettings{clock_hz, reader_.spi.pins});
}

bus::I2cBus& Ports::wired() {
  if (!wired_config_) {
    fail(errors::not_on_bench,
         "This bench has no wired I2C bus. Name its adapter under `wired` in the bench file.");
  }
  if (!wired_) {
    wired_ = open_wired(*wired_config_);
    if (capture_ != nullptr) wired_ = capture_->i2c(std::move(wired_));
  }
  return *wired_;
}

std::unique_ptr<bus::I2cBus> Ports::open_wired(const WiredConfig& config) {
  if (!config.node.empty()) {
    lock_node(i2c_dev_lock_, config.node);
    return kernel::open_i2c_dev(config.node, clock(), ledger_);
  }
  bus::MpsseLink& link = open_link(traces::Port::wired, config.url);
  return std::make_unique<ftdi::MpsseI2c>(link, clock(), ledger_, config.clock_hz,
                                          replaying()  ? "the recorded adapter"
                                          : config.url ? wired_usb_.name()
                                                       : "the virtual adapter");
}

void Ports::close() {
  wired_.reset();
  wired_usb_.close();
  link_.connect(nullptr);
  reader_usb_.close();
}

reports::Source Ports::source() const {
  if (replaying()) return reports::Source::replay;
  if (simulation_) return reports::Source::virtual_bench;
  // A device node has no strings to tell by, and a bench without a reader has opened nothing yet.
  const bool emulated = link_.connected()
                            ? link_.identity().product.find("cellbench emulated") != std::string::npos
                            : std::getenv("CELLBENCH_EMULATED") != nullptr;
  return emulated ? reports::Source::emulated : reports::Source::hardware;
}

}  // namespace cellbench::bench
