#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/ftdi/mpsse.hpp"

namespace cellbench::ftdi {

/// I2C on one MPSSE channel: SCL on AD0, SDA on both AD1 and AD2.
///
/// A batch is one USB round trip, waits included, unless its replies outgrow the chip's FIFO. The ACKs are
/// checked afterwards, so the bytes that follow a NAK still go out. Targets must not stretch the clock.
class MpsseI2c final : public bus::I2cBus {
 public:
  static constexpr std::size_t message_size_limit = 512;

  /// Sends nothing. `place` names the adapter in messages.
  MpsseI2c(bus::MpsseLink& link, bus::Clock& clock, bus::Ledger& ledger, std::uint32_t clock_hz,
           std::string place);

  std::unique_ptr<bus::I2cBatch> prepare(std::vector<bus::I2cMessage> messages) override;
  std::string name() const override { return "the wired I2C bus of " + place_; }

 private:
  class Batch;

  /// Restarts the engine after a failure, and frees a bus that a target holds.
  void make_ready();
  /// Returns how many bytes the message adds to the reply.
  static std::size_t reply_size_of(const bus::I2cMessage& message);
  void add_message(const bus::I2cMessage& message, Duration wait);
  void add_start(Duration wait);
  void add_stop();
  void add_write(std::uint8_t byte);
  void add_read(bool last);
  void hold();

  MpsseEngine engine_;
  bus::Ledger& ledger_;
  MpsseCommands commands_;
  MpsseClock clock_;
  std::string place_;
  bool bus_free_ = false;
};

}  // namespace cellbench::ftdi
