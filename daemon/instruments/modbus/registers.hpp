// Modbus requests and replies without their framing, and the numbers that registers hold.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "daemon/instruments/description.hpp"
#include "hil_adapters/base/bytes.hpp"

namespace cellbench::instruments {

using Words = std::vector<std::uint16_t>;

namespace modbus_function {
inline constexpr std::uint8_t read_holding = 3;
inline constexpr std::uint8_t read_input = 4;
inline constexpr std::uint8_t write_one = 6;
inline constexpr std::uint8_t write_several = 16;
}  // namespace modbus_function

void append_word(Bytes& bytes, std::size_t word);
std::uint16_t word_at(ByteView bytes, std::size_t offset);

Bytes read_request(std::uint8_t function, std::uint16_t first, std::size_t count);
Bytes write_request(std::uint16_t first, const Words& words);
/// Gives the registers that were read, and none for a write. Fails with `instrument_error` for an exception,
/// and with `instrument_garbled` for what does not answer this request.
Words parse_modbus_reply(ByteView request, ByteView reply);

struct RegisterFormat {
  enum class Type : std::uint8_t { int16, uint16, int32, uint32, float32 };

  Type type = Type::int16;
  bool low_word_first = false;

  static RegisterFormat of(const Description& description, const Channel& channel);

  std::size_t size() const { return type == Type::int16 || type == Type::uint16 ? 1 : 2; }
  /// Fails with `overload` for a float that is no finite number.
  double decode(const Words& words) const;
  /// Gives the nearest value from `least` to `most` that the registers can hold, or nothing.
  std::optional<Words> encode(double value, double least, double most) const;
};

}  // namespace cellbench::instruments
