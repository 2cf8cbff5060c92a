#include "daemon/instruments/modbus/registers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "daemon/instruments/errors.hpp"

namespace cellbench::instruments {

void append_word(Bytes& bytes, std::size_t word) {
  bytes.push_back(static_cast<std::uint8_t>(word >> 8));
  bytes.push_back(static_cast<std::uint8_t>(word));
}

std::uint16_t word_at(ByteView bytes, std::size_t offset) {
  return static_cast<std::uint16_t>(bytes[offset] << 8 | bytes[offset + 1]);
}

Bytes read_request(std::uint8_t function, std::uint16_t first, std::size_t count) {
  Bytes request(1, function);
  append_word(request, first);
  append_word(request, count);
  return request;
}

Bytes write_request(std::uint16_t first, const Words& words) {
  if (words.size() == 1) return read_request(modbus_function::write_one, first, words[0]);
  Bytes request = read_request(modbus_function::write_several, first, words.size());
  request.push_back(static_cast<std::uint8_t>(2 * words.size()));
  for (const std::uint16_t word : words) append_word(request, word);
  return request;
}

Words parse_modbus_reply(ByteView request, ByteView reply) {
  constexpr std::uint8_t exception_flag = 0x80;
  constexpr std::size_t echo_size = 5;
  const std::uint16_t first = word_at(request, 1);
  if (reply.size() == 2 && reply[0] == (request[0] | exception_flag)) {
    constexpr std::array<std::string_view, 5> meanings{"", " (illegal function)", " (illegal address)",
                                                       " (illegal value)", " (device failure)"};
    fail(errors::instrument_error,
         "it refused register {} with Modbus exception {}{}. Check its register map, which counts from 0 "
         "here.",
         first, reply[1], meanings[reply[1] < meanings.size() ? reply[1] : 0]);
  }
  if (request[0] > modbus_function::read_input) {
    if (std::ranges::equal(reply, request.first(echo_size))) return {};
  } else if (const std::size_t count = word_at(request, 3);
             reply.size() == 2 + 2 * count && reply[0] == request[0] && reply[1] == 2 * count) {
    Words words(count);
    for (std::size_t i = 0; i < count; ++i) words[i] = word_at(reply, 2 + 2 * i);
    return words;
  }
  fail(errors::instrument_garbled, "its reply {} does not answer the request for register {}.",
       to_hex(reply, " "), first);
}

RegisterFormat RegisterFormat::of(const Description& description, const Channel& channel) {
  constexpr std::array<std::string_view, 5> names{"int16", "uint16", "int32", "uint32", "float32"};
  return {static_cast<Type>(std::ranges::find(names, channel.keys["type"].text()) - names.begin()),
          description.keys["word_order"].is("low_first")};
}

double RegisterFormat::decode(const Words& words) const {
  if (type == Type::int16) return static_cast<std::int16_t>(words[0]);
  if (type == Type::uint16) return words[0];
  const std::uint32_t bits =
      std::uint32_t{words[low_word_first ? 1 : 0]} << 16 | words[low_word_first ? 0 : 1];
  if (type == Type::int32) return static_cast<std::int32_t>(bits);
  if (type == Type::uint32) return bits;
  const auto value = std::bit_cast<float>(bits);
  if (std::isfinite(value)) return value;
  fail(errors::overload, "its registers hold {}, which is no number. Check its sensor, and `word_order`.",
       value);
}

std::optional<Words> RegisterFormat::encode(double value, double least, double most) const {
  std::uint32_t bits = 0;
  if (type == Type::float32) {
    if (!(std::abs(value) <= std::numeric_limits<float>::max())) return std::nullopt;
    bits = std::bit_cast<std::uint32_t>(static_cast<float>(value));
  } else {
    constexpr double scaling_error = 1e-6;
    const double whole = std::min(std::max(std::round(value), std::ceil(least - scaling_error)),
                                  std::floor(most + scaling_error));
    const double span = size() == 1 ? 0x1p16 : 0x1p32;
    const double lowest = type == Type::int16 || type == Type::int32 ? -span / 2 : 0;
    if (!(whole >= std::max(lowest, least - scaling_error) && whole < lowest + span)) return std::nullopt;
    bits = static_cast<std::uint32_t>(static_cast<std::int64_t>(whole));
  }
  const auto low = static_cast<std::uint16_t>(bits);
  const auto high = static_cast<std::uint16_t>(bits >> 16);
  if (size() == 1) return Words(1, low);
  return low_word_first ? Words{low, high} : Words{high, low};
}

}  // namespace cellbench::instruments
