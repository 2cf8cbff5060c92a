#include "daemon/traces/words.hpp"

#include <array>
#include <utility>

#include "daemon/traces/secrets.hpp"
#include "hil_adapters/chips/iso15693/catalogue.hpp"
#include "hil_adapters/chips/iso15693/describe.hpp"
#include "hil_adapters/chips/ncx3320/registers.hpp"

namespace cellbench::traces {
namespace {

using ncx3320::Register;

constexpr std::size_t bytes_quoted = 24;

constexpr auto register_names =
    std::to_array<std::pair<Register, std::string_view>>({{Register::command, "Command"},
                                                          {Register::fifo_control, "FIFOControl"},
                                                          {Register::fifo_length, "FIFOLength"},
                                                          {Register::fifo_data, "FIFOData"},
                                                          {Register::irq0, "IRQ0"},
                                                          {Register::irq1, "IRQ1"},
                                                          {Register::error, "Error"},
                                                          {Register::timer_control, "TControl"},
                                                          {Register::drv_mode, "DrvMode"},
                                                          {Register::tx_crc_preset, "TxCrcPreset"},
                                                          {Register::tx_data_num, "TxDataNum"},
                                                          {Register::tx_wait_low, "TxWaitLo"},
                                                          {Register::frame_con, "FrameCon"},
                                                          {Register::rx_ctrl, "RxCtrl"},
                                                          {Register::rx_wait, "RxWait"},
                                                          {Register::rx_ana, "RxAna"},
                                                          {Register::version, "Version"}});

std::string quoted_bytes(ByteView bytes) {
  if (bytes.size() <= bytes_quoted) return to_hex(bytes, " ");
  return fmt::format("{} ... ({} bytes)", to_hex(bytes.first(bytes_quoted), " "), bytes.size());
}

std::string reader_access_text(ByteView sent, bool discreet) {
  if (discreet) return fmt::format("{} of the reader ({} bytes)", access_name(sent), sent.size());
  return fmt::format("{} of the reader [SPI {}]", access_name(sent), quoted_bytes(sent));
}

std::string shift_text(Port port, const MpsseCommand& command, bool discreet) {
  if (command.out.empty()) return fmt::format("read {} bit(s)", command.bits);
  if (is_nfc_request(port, command)) {
    const ByteView request = command.out.subspan(1);
    return fmt::format("send the NFC request [{}]",
                       discreet ? iso15693::command_name(request) : request_text(request));
  }
  if (port == Port::reader) return reader_access_text(command.out, discreet);
  if (command.bits < 8) return command.out[0] == 0 ? "acknowledge an I2C byte" : "end an I2C read";
  return discreet ? "send an I2C byte" : "send the I2C byte " + quoted_bytes(command.out);
}

}  // namespace

std::string access_name(ByteView sent) {
  if (sent.empty()) return "read";
  const std::string_view verb = (sent[0] & 1) != 0 ? "read" : "write";
  for (const auto& [address, name] : register_names) {
    if (static_cast<int>(address) == sent[0] >> 1) return fmt::format("{} {}", verb, name);
  }
  return fmt::format("{} register {:02X}", verb, sent[0] >> 1);
}

std::string request_text(ByteView request) {
  if (request.size() < 2) return fmt::format("{}  {}", to_hex(request), iso15693::command_name(request));
  if (request_holds_secret(request)) {
    return fmt::format("{} ...  {}: secret, not shown", to_hex(request.first(2), " "),
                       iso15693::command_name(request));
  }
  const Bytes frame = iso15693::with_crc(request);
  return fmt::format("{}  {}", to_hex(frame, " "), iso15693::describe_request(frame).one_line());
}

std::string reply_text(const iso15693::Exchange& exchange) {
  if (exchange.outcome != iso15693::Outcome::ok || exchange.reply.empty()) {
    return fmt::format("({})", iso15693::to_string(exchange.outcome));
  }
  if (reply_holds_secret(exchange.request, exchange.reply)) {
    return fmt::format("{:02X} ...  Response to {}: secret, not shown", exchange.reply[0],
                       iso15693::command_name(exchange.request));
  }
  const Bytes frame = iso15693::with_crc(exchange.reply);
  const Bytes request = exchange.request.size() < 2 ? Bytes() : iso15693::with_crc(exchange.request);
  return fmt::format("{}  {}", to_hex(frame, " "), iso15693::describe_response(frame, request).one_line());
}

bool is_nfc_request(Port port, const MpsseCommand& command) {
  return port == Port::reader && !command.out.empty() &&
         command.out[0] == ncx3320::writing(Register::fifo_data) &&
         iso15693::find_layout(command.out.subspan(1)) != nullptr;
}

std::string command_text(Port port, const MpsseCommand& command, bool discreet) {
  using Kind = MpsseCommand::Kind;
  if (command.kind == Kind::shift) return shift_text(port, command, discreet);
  if (command.kind == Kind::read_pins) return "read the pins";
  if (command.kind == Kind::set_pins) {
    return fmt::format("set the pins {} to {:02X}, with outputs {:02X}",
                       command.high_pins() ? "AC0-7" : "AD0-7", command.bytes[1], command.bytes[2]);
  }
  if (command.kind == Kind::divisor)
    return fmt::format("set the clock to {:g} kHz", 30'000.0 / (command.operand() + 1));
  if (command.bytes[0] == 0x87) return "end the round trip";
  return fmt::format("give the adapter command {:02X}", command.bytes[0]);
}

}  // namespace cellbench::traces
