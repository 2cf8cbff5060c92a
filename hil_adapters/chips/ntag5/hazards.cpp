#include "hil_adapters/chips/ntag5/hazards.hpp"

#include <algorithm>

#include "hil_adapters/chips/iso15693/commands.hpp"
#include "hil_adapters/chips/ntag5/configuration.hpp"

namespace cellbench::ntag5 {
namespace {

struct LastingCommand {
  std::uint8_t code;
  std::string_view effect;
};

constexpr auto lasting_commands = std::to_array<LastingCommand>({
    {0x22, "locks a block for good"},
    {0x28, "locks the AFI for good"},
    {0x2A, "locks the DSFID for good"},
    {0x32, "locks a block for good"},
    {0xA4, "locks EAS for good"},
    {0xA6, "puts EAS or the AFI under a password for good"},
    {code::write_password, "replaces a password, and a lost one cannot be reset"},
    {code::lock_password, "locks a password for good"},
    {0xB6, "protects memory, which a lost secret then hides"},
    {0xB7, "locks the memory protection for good"},
    {code::destroy, "destroys the tag"},
    {code::enable_privacy, "hides the tag from all who lack its privacy password"},
    {0xBB, "turns on 64-bit passwords for good"},
});

constexpr std::uint8_t first_i2c_password = 0x33;
constexpr std::uint8_t last_i2c_password = 0x36;
constexpr std::uint8_t last_key_header = 0x16;

bool is_secret_block(std::size_t number) {
  return (number >= block::keys && number <= block::last_key) ||
         (number >= first_i2c_password && number <= last_i2c_password);
}

}  // namespace

RawRequest::RawRequest(ByteView request) {
  namespace flag = iso15693::flag;
  if (request.size() < 2) return;
  code = request[1];
  const bool addressed = (request[0] & (flag::inventory | flag::addressed)) == flag::addressed;
  const std::size_t uid_at = iso15693::command::is_custom(code) ? 3 : 2;
  const std::size_t header = uid_at + (addressed ? iso15693::uid_size : 0);
  if (request.size() < header) return;
  parameters = request.subspan(header);
  // With the select flag too, it is not certain which tag acts.
  if (addressed && (request[0] & flag::selected) == 0) uid = iso15693::Uid::from_air(request.subspan(uid_at));
}

std::optional<std::string> irreversible_effect(ByteView request) {
  const RawRequest raw(request);
  for (const LastingCommand& lasting : lasting_commands) {
    if (lasting.code == raw.code) return std::string(lasting.effect);
  }
  constexpr std::size_t second_mutual_size = 18;
  if (raw.code == code::authenticate && raw.parameters.size() >= second_mutual_size) {
    return "ends a mutual authentication, whose enciphered purpose may hide or destroy the tag";
  }
  if (!raw.writes_config()) return std::nullopt;
  Block value{};
  std::copy_n(raw.parameters.begin() + 1, std::min(raw.parameters.size() - 1, block_size), value.begin());
  const std::string_view danger = danger_in(raw.parameters[0], value);
  if (danger.empty()) return std::nullopt;
  return fmt::format("writes configuration block {:02X}h, and {}", raw.parameters[0], danger);
}

bool locks_aes_key(ByteView request) {
  const RawRequest raw(request);
  if (!raw.writes_config()) return false;
  const std::uint8_t number = raw.parameters[0];
  return number == block::crypto_header ||
         (number >= block::key_headers && number <= last_key_header && number % 2 == 0);
}

std::size_t public_size(ByteView request) {
  const RawRequest raw(request);
  if (raw.parameters.empty()) return request.size();
  const std::size_t header = request.size() - raw.parameters.size();
  if (raw.code == code::destroy || raw.code == code::enable_privacy) return header;
  const bool secret = raw.code == code::set_password || raw.code == code::write_password ||
                      (raw.writes_config() && is_secret_block(raw.parameters[0]));
  return secret ? header + 1 : request.size();
}

bool reads_secret(ByteView request) {
  const RawRequest raw(request);
  if (raw.code != code::read_config || raw.parameters.size() < 2) return false;
  for (std::size_t more = 0; more <= raw.parameters[1]; ++more) {
    if (is_secret_block(raw.parameters[0] + more)) return true;
  }
  return false;
}

}  // namespace cellbench::ntag5
