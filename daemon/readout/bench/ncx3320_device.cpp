#include "daemon/readout/bench/ncx3320_device.hpp"

#include <utility>

#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::bench {

Ncx3320Device::Ncx3320Device(DeviceEntry entry, Bench& bench)
    : ReaderDevice(std::move(entry), bench),
      config_(reader_config(this->entry())),
      source_(this->entry().address().is("virtual") ? reports::Source::virtual_bench : equipment_source()),
      port_(bench, traces::Port::reader) {
  if (source_ == reports::Source::virtual_bench) {
    const bool beside_equipment = !bench.file().is_virtual();
    if (beside_equipment) own_clock_.sleep_until(bench.clock().now());
    simulation_ =
        std::make_unique<sim::VirtualBench>(virtual_setup(bench.file(), this->entry(), bench.seed()),
                                            beside_equipment ? own_clock_ : bench.model_clock());
    if (beside_equipment) simulation_->keep_real_time();
  }
  if (port_.capture() != nullptr) port_.capture()->set_pins(config_.spi.pins);
}

Ncx3320Device& Ncx3320Device::of(ReaderDevice& reader) {
  if (auto* const own = dynamic_cast<Ncx3320Device*>(&reader)) return *own;
  fail(errors::not_on_bench, "This needs an NCx3320, and '{}' is a reader of another make.",
       reader.entry().name);
}

void Ncx3320Device::claim() {
  link().connect(nullptr);
  if (config_.spidev) return port_.lock_node(config_.spidev->node);
  link().connect(&port_.open(config_.url, simulation_ ? &simulation_->link() : nullptr));
  if (is_emulated(link().identity())) source_ = reports::Source::emulated;
}

std::unique_ptr<bus::SpiBus> Ncx3320Device::open_spi(std::uint32_t clock_hz) {
  if (config_.spidev) {
    std::unique_ptr<bus::SpiBus> spi = kernel::open_spidev(*config_.spidev, clock_hz);
    return port_.capture() != nullptr ? port_.capture()->spi(std::move(spi)) : std::move(spi);
  }
  return std::make_unique<ftdi::MpsseSpi>(link(), bench().clock(), bench().ledger(),
                                          ftdi::SpiSettings{clock_hz, config_.spi.pins});
}

void Ncx3320Device::open() {
  claim();
  spi_ = open_spi(config_.spi.clock_hz);
  ncx3320::Settings settings = config_.chip;
  settings.antenna = antenna();
  chip_in_doubt_ = true;
  iso15693::Transceiver& reader =
      chip_.emplace(*spi_, bench().clock(), bench().ledger(), bench().stop(), settings);
  chip_in_doubt_ = false;
  if (port_.capture() != nullptr) tapped_air_ = port_.capture()->air(reader);
  air().connect(tapped_air_ ? tapped_air_.get() : &reader);
}

void Ncx3320Device::connect() {
  open();
  for (const std::string& warning : chip().warnings()) bench().recorder().warn(warning);
}

void Ncx3320Device::reopen() {
  air().connect(nullptr);
  tapped_air_.reset();
  chip_in_doubt_ = chip_in_doubt_ || (chip_ && chip_->field_in_doubt());
  chip_.reset();
  spi_.reset();
  link().connect(nullptr);
  port_.close();
  open();
}

void Ncx3320Device::confirm_field_off() {
  constexpr int attempts = 3;
  const bool in_doubt = std::exchange(chip_in_doubt_, false) || (chip_ && chip_->field_in_doubt());
  if (!in_doubt || bench().replaying()) return;
  for (int attempt = 1; attempt <= attempts; ++attempt) {
    try {
      return shut_chip_down();
    } catch (const Error& error) {
      // An adapter that has gone has let go of PDOWN.
      if (error.code() == errors::adapter_lost) return;
      if (attempt == attempts) logging::warning("the field may still be on: {}", error.what());
    }
  }
}

/// This goes past the recording, with a clock of its own, so that a replay needs none of it.
void Ncx3320Device::shut_chip_down() {
  const StopFlag never;
  bus::SystemClock host_clock(never);
  bus::Clock& clock = simulation_ ? static_cast<bus::Clock&>(bench().model_clock()) : host_clock;
  if (config_.spidev) {
    if (spi_) ncx3320::Chip(*spi_, clock, config_.chip).shut_down();
  } else if (bus::MpsseLink* const adapter = simulation_ ? &simulation_->link() : port_.untapped()) {
    bus::Ledger unused;
    ftdi::MpsseSpi spi(*adapter, clock, unused, config_.spi);
    ncx3320::Chip(spi, clock, config_.chip).shut_down();
  }
}

ncx3320::Reader& Ncx3320Device::chip() {
  if (!chip_) fail(errors::adapter_lost, "the adapter is not open. Check its cable.");
  return *chip_;
}

void Ncx3320Device::set_antenna(const ncx3320::Antenna& antenna) {
  changed_antenna_ = antenna;
  chip().set_antenna(antenna);
}

void Ncx3320Device::restore_settings() {
  if (!std::exchange(changed_antenna_, std::nullopt) || !chip_) return;
  try {
    chip_->set_antenna(antenna());
  } catch (const Error& error) {
    // Only a reader whose field would not go off is written to, and its next reset brings the settings.
    logging::warning("the reader's power and receiver were not restored: {}", error.what());
  }
}

bus::SpiBus& Ncx3320Device::borrow_spi() {
  chip().let_go();
  return *spi_;
}

reports::KeyValues Ncx3320Device::identity() const {
  reports::KeyValues found = port_.identity();
  if (!chip_) return found;
  found.emplace_back("spi_clock_hz", std::to_string(spi_->abilities().clock_hz));
  found.emplace_back("reader_version", fmt::format("{:02X}", chip_->version()));
  found.emplace_back("reader_mode", ncx3320::to_string(chip_->mode()));
  return found;
}

}  // namespace cellbench::bench
