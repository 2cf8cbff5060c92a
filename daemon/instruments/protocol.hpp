#pragma once

#include <memory>
#include <string>

#include "daemon/instruments/description.hpp"
#include "daemon/instruments/lines/line.hpp"

namespace cellbench::sim {
class Twin;
}

namespace cellbench::instruments {

/// A conversation with one instrument. After any failure, the next call connects anew.
class Protocol {
 public:
  virtual ~Protocol() = default;

  /// Connects, changes nothing, and tells what answered.
  virtual std::string identify() = 0;
  /// Comes before the first use in each scenario.
  virtual void begin() {}
  /// Gives a finite value in the reading's unit.
  virtual double read(const Channel& reading) = 0;
  virtual void set(const Assignment& assignment) = 0;
  /// Sends the description's safe state, all of it even if a part is refused.
  virtual void make_safe() = 0;
};

/// All of these outlive the Protocol that gets them.
struct Connection {
  const Description& description;
  Address address;
  LineOpener open;
  bus::Clock& clock;
};

/// A family of drivers.
struct ProtocolType {
  std::vector<engine::Schema> keys;
  /// Refuses with Value::fail what this protocol cannot do.
  void (*check)(const Description&);
  std::unique_ptr<Protocol> (*connect)(Connection);
  /// Makes a twin that reads back what was set. It is null if every driver of the family has its own.
  std::unique_ptr<sim::Twin> (*plain_twin)(const Description&);
};

const ProtocolType& scpi_protocol();
const ProtocolType& modbus_protocol();
const ProtocolType& ppk2_protocol();

}  // namespace cellbench::instruments
