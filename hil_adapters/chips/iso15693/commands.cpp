#include "hil_adapters/chips/iso15693/commands.hpp"

#include <map>

#include "hil_adapters/chips/iso15693/describe.hpp"

namespace cellbench::iso15693 {
namespace {

constexpr std::uint8_t nxp_fast_inventory_read = 0xA1;
/// The reply holds info flags, UID, DSFID, AFI, size and IC reference.
constexpr std::size_t longest_system_information = 1 + uid_size + 5;
constexpr std::size_t short_block_limit = 256;

std::uint8_t request_flags(const Target& target) {
  if (target.mode == Target::Mode::addressed) return flag::high_rate | flag::addressed;
  return target.mode == Target::Mode::selected ? flag::high_rate | flag::selected : flag::high_rate;
}

bool has_fast_reply(std::uint8_t code, const Target& target) {
  return code == command::fast_read_blocks || code == command::fast_extended_read_blocks ||
         (code == nxp_fast_inventory_read && target.manufacturer == nxp_manufacturer);
}

void append_number(Bytes& request, std::size_t value, bool extended) {
  request.push_back(static_cast<std::uint8_t>(value));
  if (extended) request.push_back(static_cast<std::uint8_t>(value >> 8));
}

[[noreturn]] void fail_exchange(const Exchange& exchange) {
  const std::string name = command_name(exchange.request);
  if (const auto code = refusal(exchange)) {
    fail(errors::tag_refused,
         "the tag refused {} with error {:02X} ({}); check that its type, configuration and protection allow "
         "it",
         name, *code, refusal_meaning(*code));
  }
  switch (exchange.outcome) {
    case Outcome::pending:
      fail(errors::internal_error, "the reply to {} was read before it was sent", name);
    case Outcome::no_reply:
      fail(errors::tag_silent,
           "the tag did not answer {}; check that it is still in the field, and close enough", name);
    case Outcome::collision:
      fail(errors::tag_collision, "several tags answered {}; name one by its UID, or take the others away",
           name);
    case Outcome::ok:
      fail(errors::bad_reply,
           "the reply to {} has {} bytes instead of {}; check the tag's type and memory size", name,
           exchange.reply.size(), exchange.reply_size);
    case Outcome::overrun:
      fail(errors::bad_reply,
           "the reply to {} was longer or later than expected; if this keeps happening, set the reader's "
           "mode to polled",
           name);
    case Outcome::crc_error:
    case Outcome::framing_error:
      break;
  }
  fail(errors::bad_reply,
       "the reply to {} was damaged ({}); move the tag closer, and away from metal and noise", name,
       to_string(exchange.outcome));
}

}  // namespace

void prepare(Exchange& exchange, const Target& target, std::uint8_t code, ByteView parameters,
             std::size_t data_size) {
  Bytes& request = exchange.request;
  request.clear();
  request.push_back(request_flags(target));
  request.push_back(code);
  if (command::is_custom(code)) request.push_back(target.manufacturer);
  if (code == command::extended_system_information && !parameters.empty()) {
    // This command alone has a parameter before the UID.
    request.push_back(parameters[0]);
    parameters = parameters.subspan(1);
  }
  if (target.mode == Target::Mode::addressed) append(request, target.uid.air());
  append(request, parameters);

  exchange.reply_size = 1 + data_size;
  exchange.reply_delay_limit = {};
  exchange.rate = has_fast_reply(code, target) ? ReplyRate::fast : ReplyRate::high;
  exchange.often_silent = false;
  exchange.not_before.reset();
  exchange.outcome = Outcome::pending;
  exchange.reply.clear();
}

std::optional<std::uint8_t> refusal(const Exchange& exchange) {
  if (exchange.outcome != Outcome::ok || exchange.reply.size() < error_reply_size) return std::nullopt;
  if ((exchange.reply[0] & flag::error) == 0) return std::nullopt;
  return exchange.reply[1];
}

std::string_view refusal_meaning(std::uint8_t code) {
  static const std::map<std::uint8_t, std::string_view> meanings{{0x01, "command not supported"},
                                                                 {0x02, "command malformed"},
                                                                 {0x03, "option not supported"},
                                                                 {0x0F, "no reason given"},
                                                                 {0x10, "no such block"},
                                                                 {0x11, "block already locked"},
                                                                 {0x12, "block locked against writing"},
                                                                 {0x13, "programming failed"},
                                                                 {0x14, "locking failed"}};
  if (const auto known = meanings.find(code); known != meanings.end()) return known->second;
  return command::is_custom(code) ? "defined by the manufacturer" : "reserved";
}

ByteView checked_data(const Exchange& exchange) {
  if (!succeeded(exchange)) fail_exchange(exchange);
  return ByteView(exchange.reply).subspan(1);
}

ByteView checked_data_up_to(const Exchange& exchange) {
  if (exchange.outcome != Outcome::ok || exchange.reply.empty() ||
      exchange.reply.size() > exchange.reply_size || (exchange.reply[0] & flag::error) != 0) {
    fail_exchange(exchange);
  }
  return ByteView(exchange.reply).subspan(1);
}

void prepare_select(Exchange& exchange, Uid uid) {
  prepare(exchange, Target::addressed(uid), command::select, {}, 0);
}

void select(Transceiver& reader, Uid uid) {
  Exchange exchange;
  prepare_select(exchange, uid);
  reader.run_one(exchange);
  checked_data(exchange);
}

void stay_quiet(Transceiver& reader, Uid uid) {
  Exchange exchange;
  prepare(exchange, Target::addressed(uid), command::stay_quiet, {}, 0);
  exchange.reply_size = 0;
  reader.run_one(exchange);
}

void reset_to_ready(Transceiver& reader, const Target& target) {
  Exchange exchange;
  prepare(exchange, target, command::reset_to_ready, {}, 0);
  reader.run_one(exchange);
  checked_data(exchange);
}

std::optional<SystemInformation> parse_system_information(ByteView data) {
  if (data.size() < 1 + uid_size) return std::nullopt;
  const bool has_dsfid = (data[0] & 0x01) != 0;
  const bool has_afi = (data[0] & 0x02) != 0;
  const bool has_size = (data[0] & 0x04) != 0;
  const bool has_reference = (data[0] & 0x08) != 0;
  std::size_t at = 1 + uid_size;
  if (data.size() != at + has_dsfid + has_afi + (has_size ? 2 : 0) + has_reference) return std::nullopt;

  SystemInformation information;
  information.uid = Uid::from_air(data.subspan(1));
  if (has_dsfid) information.dsfid = data[at++];
  if (has_afi) information.afi = data[at++];
  if (has_size) {
    information.block_count = data[at++] + 1;
    information.block_size = (data[at++] & 0x1F) + 1;
  }
  if (has_reference) information.ic_reference = data[at];
  return information;
}

SystemInformation system_information(Transceiver& reader, const Target& target) {
  Exchange exchange;
  prepare(exchange, target, command::system_information, {}, longest_system_information);
  reader.run_one(exchange);
  const auto information = parse_system_information(checked_data_up_to(exchange));
  if (!information) {
    fail(errors::bad_reply,
         "the tag's system information, {}, is not as long as it says; check the tag's type",
         to_hex(exchange.reply, " "));
  }
  return *information;
}

Bytes read_blocks(Transceiver& reader, const Target& target, std::uint16_t first, std::size_t count,
                  std::size_t block_size, ReplyRate rate) {
  if (count == 0 || count > short_block_limit) {
    fail(errors::bad_usage, "one read takes 1 to {} blocks, not {}", short_block_limit, count);
  }
  const bool extended = first + count > short_block_limit;
  const bool fast = rate == ReplyRate::fast;
  const bool single = count == 1 && !fast;
  std::uint8_t code = extended ? command::extended_read_blocks : command::read_blocks;
  if (single) code = extended ? command::extended_read_block : command::read_block;
  if (fast) code = extended ? command::fast_extended_read_blocks : command::fast_read_blocks;

  Exchange exchange;
  prepare(exchange, target, code, {}, count * block_size);
  append_number(exchange.request, first, extended);
  if (!single) append_number(exchange.request, count - 1, extended);
  reader.run_one(exchange);
  const ByteView data = checked_data(exchange);
  return {data.begin(), data.end()};
}

void write_block(Transceiver& reader, const Target& target, std::uint16_t block, ByteView data) {
  const bool extended = block >= short_block_limit;
  Exchange exchange;
  prepare(exchange, target, extended ? command::extended_write_block : command::write_block, {}, 0);
  append_number(exchange.request, block, extended);
  append(exchange.request, data);
  exchange.reply_delay_limit = write_time_limit;
  reader.run_one(exchange);
  checked_data(exchange);
}

}  // namespace cellbench::iso15693
