#pragma once

#include <memory>

#include "daemon/instruments/modbus/registers.hpp"
#include "daemon/instruments/protocol.hpp"
#include "hil_adapters/base/files.hpp"

struct _modbus;

namespace cellbench::instruments {

/// One connection by libmodbus: TCP, RTU, or TCP's frames to a twin.
class ModbusClient {
 public:
  /// Fails with `no_instrument`.
  explicit ModbusClient(const Connection& connection);

  /// Sends a request, and gives what parse_modbus_reply makes of the reply.
  Words exchange(const Bytes& request);

 private:
  void relay_to_twin();

  const Description& description_;
  std::unique_ptr<_modbus, void (*)(_modbus*)> context_;
  bool is_rtu_;
  std::unique_ptr<Line> twin_;
  Descriptor twin_end_;  ///< libmodbus works on descriptors, so a twin is behind a pair of sockets.
};

std::unique_ptr<sim::Twin> plain_modbus_twin(const Description& description);

}  // namespace cellbench::instruments
