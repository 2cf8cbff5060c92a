#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cellbench::instruments {

/// Where an instrument is.
struct Address {
  enum class Kind : std::uint8_t { twin, socket, vxi11, serial, usbtmc, modbus_tcp };

  Kind kind = Kind::twin;
  std::string place;  ///< A host or a device node. It is empty for a USB instrument that is given by its ids.
  std::uint16_t port = 0;
  std::string name;  ///< The device of a VXI-11 server, or a USB instrument's serial number.
  std::uint16_t vendor = 0;
  std::uint16_t product = 0;
};

/// Reads `virtual`, a VISA resource, a modbus:// URL or a node's path. It gives nothing for any other text.
std::optional<Address> parse_address(std::string_view text);

/// Finds the node of a USB instrument that is given by its ids, or fails with `no_instrument`.
Address resolved(Address address);

/// Gives one name for all spellings of a resolved address.
std::string lock_name(const Address& address);

}  // namespace cellbench::instruments
