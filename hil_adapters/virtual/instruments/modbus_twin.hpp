#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "hil_adapters/virtual/instruments/outbox.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::sim {

/// A Modbus server with holding registers, framed for TCP or for RTU at 9600 8N1.
class ModbusTwin : public Twin {
 public:
  void write(Duration now, ByteView bytes) final;
  Bytes read(Duration now) final { return outbox_.take(now); }
  std::optional<Duration> next_due() const final { return outbox_.next_due(); }
  void disconnect(Duration now) final;

 protected:
  enum class Exception : std::uint8_t { none, function, address, value };

  explicit ModbusTwin(const TwinSetup& setup)
      : framing_(setup.framing), address_(setup.modbus_address), outbox_(setup.splits_replies) {}

  /// The result is empty where there is no register.
  virtual std::optional<std::uint16_t> load(Duration now, unsigned address) = 0;
  virtual Exception store(Duration now, unsigned first, std::span<const std::uint16_t> words) = 0;

 private:
  /// These handle the frame at the input's start, and return its size, or 0 if it is not whole.
  std::size_t take_tcp_frame(Duration now);
  std::size_t take_rtu_frame(Duration now);
  /// The request and the reply begin with the function's code.
  Bytes answer(Duration now, ByteView request);
  Exception read_registers(Duration now, ByteView request, Bytes& reply);
  Exception write_registers(Duration now, ByteView request);

  TwinSetup::Framing framing_;
  std::uint8_t address_;
  Bytes input_;
  Duration input_ends_{};
  Outbox outbox_;
};

}  // namespace cellbench::sim
