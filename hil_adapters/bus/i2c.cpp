#include "hil_adapters/bus/i2c.hpp"

#include <array>

#include "hil_adapters/base/error.hpp"

namespace cellbench::bus {

std::string_view to_string(I2cStatus status) {
  constexpr std::array names{"ok", "address not acknowledged", "data not acknowledged", "timeout",
                             "unconfirmed"};
  return names.at(static_cast<std::size_t>(status));
}

void validate(std::span<const I2cMessage> messages, std::size_t size_limit) {
  constexpr std::uint8_t last_address = 0x7F;
  for (std::size_t i = 0; i < messages.size(); ++i) {
    const I2cMessage& message = messages[i];
    const std::size_t size = message.write.size() + message.read_size;
    if (message.address > last_address) {
      fail(errors::bad_usage, "I2C address {:02X}h has 8 bits. Give it unshifted: {:02X}h.", message.address,
           message.address >> 1);
    }
    if (message.is_read() && !message.write.empty()) {
      fail(errors::bad_usage, "I2C message {} both writes and reads. Make it two messages.", i);
    }
    if (size == 0 || size > size_limit) {
      fail(errors::bad_usage, "I2C message {} has {} bytes. This bus takes 1 to {}.", i, size, size_limit);
    }
    if (message.not_before && message.not_before->message >= i) {
      fail(errors::bad_usage, "I2C message {} waits for a message that does not come before it.", i);
    }
  }
  if (!messages.empty() && !messages.back().stop) {
    fail(errors::bad_usage, "The last I2C message of a batch must end with STOP, or the bus stays held.");
  }
}

}  // namespace cellbench::bus
