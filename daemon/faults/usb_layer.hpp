#pragma once

#include "daemon/faults/layer.hpp"
#include "daemon/readout/bench/reader_device.hpp"

namespace cellbench::faults {

/// Faults of the reader's adapter, and of the SPI wires behind it.
class UsbLayer final : public Layer, private bus::MpsseLink {
 public:
  UsbLayer(bench::ReaderDevice& reader, bus::Clock& clock, Disturbed disturbed);
  ~UsbLayer() override;

  void synchronise() override;

 private:
  bus::AdapterIdentity identity() const override { return link_.direct().identity(); }
  void restart() override;
  void transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) override;

  void count();
  void follow_plug();

  bench::LinkInterceptor& link_;
  bus::Clock& clock_;
  sim::VirtualBench* simulation_;
  bool unplugged_ = false;
  Bytes altered_;
};

}  // namespace cellbench::faults
