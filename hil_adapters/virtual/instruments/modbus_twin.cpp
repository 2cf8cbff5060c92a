#include "hil_adapters/virtual/instruments/modbus_twin.hpp"

#include <algorithm>
#include <vector>

namespace cellbench::sim {
namespace modbus {
namespace {

constexpr std::uint8_t read_holding = 3, write_one = 6, write_several = 16, exception_flag = 0x80;
constexpr unsigned read_count_max = 125;
/// A function's code, an address and a count or value.
constexpr std::size_t plain_request_size = 5;
constexpr std::size_t tcp_header_size = 6;
constexpr std::size_t tcp_length_max = 254;
constexpr std::uint8_t tcp_any_unit = 0xFF, broadcast = 0;
constexpr Duration tcp_reply_time = 1ms;
constexpr Duration character_time = Duration(10s) / 9600;
constexpr Duration frame_gap = character_time * 7 / 2;

std::uint16_t word_at(ByteView bytes, std::size_t at) {
  return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]);
}

void append_word(Bytes& to, std::size_t word) {
  to.push_back(static_cast<std::uint8_t>(word >> 8));
  to.push_back(static_cast<std::uint8_t>(word));
}

/// A frame that ends in its own CRC gives 0.
std::uint16_t crc(ByteView bytes) {
  std::uint16_t sum = 0xFFFF;
  for (const std::uint8_t byte : bytes) {
    sum ^= byte;
    for (int bit = 0; bit < 8; ++bit) sum = (sum & 1) != 0 ? sum >> 1 ^ 0xA001 : sum >> 1;
  }
  return sum;
}

Duration time_on_wire(ByteView bytes) { return character_time * static_cast<Duration::rep>(bytes.size()); }

}  // namespace
}  // namespace modbus

void ModbusTwin::write(Duration now, ByteView bytes) {
  const bool is_rtu = framing_ == TwinSetup::Framing::rtu;
  if (is_rtu && now > input_ends_ + modbus::frame_gap) input_.clear();
  input_ends_ = std::max(input_ends_, now) + modbus::time_on_wire(bytes);
  append(input_, bytes);
  while (const std::size_t size = is_rtu ? take_rtu_frame(now) : take_tcp_frame(now))
    input_.erase(input_.begin(), input_.begin() + static_cast<std::ptrdiff_t>(size));
}

void ModbusTwin::disconnect(Duration /*now*/) {
  input_.clear();
  outbox_.clear();
}

std::size_t ModbusTwin::take_tcp_frame(Duration now) {
  if (input_.size() < modbus::tcp_header_size) return 0;
  const std::size_t length = modbus::word_at(input_, 4);
  if (modbus::word_at(input_, 2) != 0 || length < 2 || length > modbus::tcp_length_max) return input_.size();
  if (input_.size() < modbus::tcp_header_size + length) return 0;
  if (const std::uint8_t unit = input_[modbus::tcp_header_size];
      unit == address_ || unit == modbus::tcp_any_unit) {
    const Bytes reply = answer(now, ByteView(input_).subspan(modbus::tcp_header_size + 1, length - 1));
    Bytes frame(input_.begin(), input_.begin() + 4);
    modbus::append_word(frame, reply.size() + 1);
    frame.push_back(unit);
    append(frame, reply);
    outbox_.send(now + modbus::tcp_reply_time, frame);
  }
  return modbus::tcp_header_size + length;
}

std::size_t ModbusTwin::take_rtu_frame(Duration now) {
  constexpr std::size_t framing_size = 3, shortest = framing_size + 1, byte_count_at = 6;
  if (input_.size() < shortest) return 0;
  // A function that is not known ends with what has come.
  std::size_t size = input_.size();
  if (input_[1] == modbus::read_holding || input_[1] == modbus::write_one) {
    size = framing_size + modbus::plain_request_size;
  } else if (input_[1] == modbus::write_several) {
    if (input_.size() <= byte_count_at) return 0;
    size = framing_size + modbus::plain_request_size + 1 + input_[byte_count_at];
  }
  if (input_.size() < size) return 0;
  const ByteView frame = ByteView(input_).first(size);
  if (modbus::crc(frame) != 0) return input_.size();
  if (frame[0] != address_ && frame[0] != modbus::broadcast) return size;
  Bytes reply{address_};
  append(reply, answer(now, frame.subspan(1, size - framing_size)));
  const std::uint16_t sum = modbus::crc(reply);
  reply.push_back(static_cast<std::uint8_t>(sum));
  reply.push_back(static_cast<std::uint8_t>(sum >> 8));
  if (frame[0] == address_)
    outbox_.send(input_ends_ + modbus::frame_gap + modbus::time_on_wire(reply), reply);
  return size;
}

Bytes ModbusTwin::answer(Duration now, ByteView request) {
  Bytes reply{request[0]};
  Exception problem = Exception::function;
  if (request[0] == modbus::read_holding) {
    problem = read_registers(now, request, reply);
  } else if (request[0] == modbus::write_one || request[0] == modbus::write_several) {
    problem = write_registers(now, request);
    if (problem == Exception::none) append(reply, request.subspan(1, modbus::plain_request_size - 1));
  }
  if (problem == Exception::none) return reply;
  return {static_cast<std::uint8_t>(request[0] | modbus::exception_flag), static_cast<std::uint8_t>(problem)};
}

ModbusTwin::Exception ModbusTwin::read_registers(Duration now, ByteView request, Bytes& reply) {
  if (request.size() != modbus::plain_request_size) return Exception::value;
  const unsigned count = modbus::word_at(request, 3);
  if (count == 0 || count > modbus::read_count_max) return Exception::value;
  reply.push_back(static_cast<std::uint8_t>(2 * count));
  for (unsigned offset = 0; offset < count; ++offset) {
    const std::optional<std::uint16_t> word = load(now, modbus::word_at(request, 1) + offset);
    if (!word) return Exception::address;
    modbus::append_word(reply, *word);
  }
  return Exception::none;
}

ModbusTwin::Exception ModbusTwin::write_registers(Duration now, ByteView request) {
  if (request.size() < modbus::plain_request_size) return Exception::value;
  const bool is_one = request[0] == modbus::write_one;
  const std::size_t count = is_one ? 1 : modbus::word_at(request, 3);
  const std::size_t start = is_one ? 3 : modbus::plain_request_size + 1;
  if (count == 0 || request.size() != start + 2 * count || (!is_one && request[start - 1] != 2 * count))
    return Exception::value;
  std::vector<std::uint16_t> words(count);
  for (std::size_t i = 0; i < count; ++i) words[i] = modbus::word_at(request, start + 2 * i);
  return store(now, modbus::word_at(request, 1), words);
}

}  // namespace cellbench::sim
