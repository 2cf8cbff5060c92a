#include "daemon/traces/mpsse_reader.hpp"

namespace cellbench::traces {
namespace {

using CommandKind = MpsseCommand::Kind;

std::size_t count_in(ByteView bytes) {
  return bytes.size() < 3 ? 0 : (bytes[1] | bytes[2] << 8) + std::size_t{1};
}

MpsseCommand first_shift(ByteView bytes) {
  const bool in_bits = (bytes[0] & 0x02) != 0;
  const bool writes = (bytes[0] & 0x10) != 0;
  const bool reads = (bytes[0] & 0x20) != 0;
  const std::size_t head = in_bits ? 2 : 3;
  const std::size_t count = in_bits ? 1 : count_in(bytes);
  const std::size_t size = head + (writes ? count : 0);
  if (size > bytes.size()) return {.bytes = bytes};
  return {.kind = CommandKind::shift,
          .bytes = bytes.first(size),
          .bits = in_bits ? (bytes[1] & 7U) + 1 : 8 * count,
          .out = bytes.first(size).subspan(head),
          .reply_size = reads ? count : 0};
}

MpsseCommand first_command(ByteView bytes) {
  const auto fixed = [&](CommandKind kind, std::size_t size, std::size_t reply_size = 0,
                         std::size_t bits = 0) {
    if (size > bytes.size()) return MpsseCommand{.bytes = bytes};
    return MpsseCommand{.kind = kind, .bytes = bytes.first(size), .bits = bits, .reply_size = reply_size};
  };
  switch (bytes[0]) {
    case 0x80:
    case 0x82:
      return fixed(CommandKind::set_pins, 3);
    case 0x81:
    case 0x83:
      return fixed(CommandKind::read_pins, 1, 1);
    case 0x86:
      return fixed(CommandKind::divisor, 3);
    case 0x8C:
    case 0x8D:
      return fixed(CommandKind::phases, 1);
    case 0x8F:
      return fixed(CommandKind::idle, 3, 0, 8 * count_in(bytes));
    case 0x9E:  // Open drain.
      return fixed(CommandKind::other, 3);
    case 0xAA:  // Invalid on purpose, and answered by a complaint.
      return fixed(CommandKind::other, 1, 2);
    default:
      return bytes[0] < 0x40 ? first_shift(bytes) : fixed(CommandKind::other, 1);
  }
}

}  // namespace

std::vector<MpsseCommand> read_commands(ByteView bytes) {
  std::vector<MpsseCommand> commands;
  while (!bytes.empty()) bytes = bytes.subspan(commands.emplace_back(first_command(bytes)).bytes.size());
  return commands;
}

}  // namespace cellbench::traces
