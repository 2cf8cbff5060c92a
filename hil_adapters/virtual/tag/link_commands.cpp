#include <fmt/core.h>

#include <algorithm>

#include "hil_adapters/virtual/tag/access.hpp"
#include "hil_adapters/virtual/tag/arbiter.hpp"
#include "hil_adapters/virtual/tag/commands.hpp"

namespace cellbench::sim::tag_parts {
namespace {

/// One read stays inside the blocks before the keys, one key, or the rest.
unsigned config_section(unsigned block) {
  if (block < cfg::keys) return 0;
  return block <= cfg::last_key ? block / 4 : cfg::last_key;
}

bool eeprom_in_reach(const Chip& chip, Duration now) {
  return !chip.waits_for_supply(now) && !i2c_holds_memory(chip, now) && !chip.eeprom.busy(now);
}

Outcome read_config_blocks(Chip& chip, Exchange& exchange) {
  const unsigned first = exchange.params[0];
  const unsigned last = first + exchange.params[1];
  if (last > session::last || config_section(first) != config_section(last)) return Outcome::refused;
  if (first < config_blocks && !eeprom_in_reach(chip, exchange.now)) return Outcome::refused;
  for (unsigned block = first; block <= last; ++block) {
    const std::optional<TagBlock> value = block < config_blocks ? read_config(chip, Side::nfc, block)
                                                                : read_register(chip, exchange.now, block);
    if (!value) return Outcome::refused;
    append(exchange.reply, *value);
  }
  return Outcome::reply;
}

Outcome write_config_block(Chip& chip, Exchange& exchange) {
  const unsigned block = exchange.params[0];
  const TagBlock value = block_from(exchange.params.subspan(1));
  if (block > session::last) return Outcome::refused;
  if (block >= config_blocks) {
    if (!write_register(chip, exchange.now, Side::nfc, block, value)) return Outcome::refused;
    exchange.work = chip.setup.register_write;
    return Outcome::reply;
  }
  if (!eeprom_in_reach(chip, exchange.now) || !may_write_config(chip, Side::nfc, block))
    return Outcome::refused;
  program_config(chip, exchange.now, Side::nfc, block, value);
  return Outcome::reply;
}

Outcome read_signature(Chip& chip, Exchange& exchange) {
  for (unsigned block = cfg::signature; block < cfg::header; ++block) {
    append(exchange.reply, chip.eeprom.config[block]);
  }
  return Outcome::reply;
}

bool sram_in_reach(const Chip& chip, Duration now, bool writing) {
  return chip.has_sram(now) && may_use_sram(chip, Side::nfc, writing) &&
         sram_turn(chip, now, Side::nfc, writing);
}

/// True, and a violation, if the I2C master is still at work.
bool disturbs_master(Chip& chip, const Exchange& exchange) {
  if (!chip.master.busy()) return false;
  // With the bus stuck, the reader kept every timing that it could know of.
  if (chip.setup.pull_ups) {
    chip.violations.add(exchange.now, "tag_i2c_busy",
                        fmt::format("command {:02X} came {:.3f} ms before the tag's I2C transfer ended",
                                    exchange.code, to_ms(chip.master.done_at() - exchange.now)));
  }
  return true;
}

Outcome read_sram(Chip& chip, Exchange& exchange) {
  const unsigned first = exchange.params[0];
  const unsigned count = exchange.params[1] + 1;
  if (first + count > sram_blocks || !sram_in_reach(chip, exchange.now, false)) return Outcome::refused;
  // The old content is returned all the same.
  disturbs_master(chip, exchange);
  append(exchange.reply, ByteView(chip.sram).subspan(first * block_size, count * block_size));
  raise_event(chip, Event::read);
  // SRAM is read as the reply goes out, at 4096 carrier cycles a byte.
  if (passes_through(chip, exchange.now)) {
    chip.nfc.serving_until += carrier_cycles(4096 * static_cast<std::int64_t>(count * block_size));
  }
  if (first + count == sram_blocks) hand_over_sram(chip, exchange.now, Side::nfc, false);
  return Outcome::reply;
}

Outcome write_sram(Chip& chip, Exchange& exchange) {
  const unsigned first = exchange.params[0];
  const unsigned count = exchange.params[1] + 1;
  const ByteView data = exchange.params.subspan(2);
  if (data.size() != count * block_size) return Outcome::unsupported;
  if (first + count > sram_blocks || !sram_in_reach(chip, exchange.now, true) ||
      disturbs_master(chip, exchange)) {
    return Outcome::refused;
  }
  std::copy(data.begin(), data.end(), &chip.sram[first * block_size]);
  raise_event(chip, Event::write);
  if (first + count == sram_blocks) hand_over_sram(chip, exchange.now, Side::nfc, true);
  return Outcome::reply;
}

Outcome start_transfer(Chip& chip, const Exchange& exchange, bool reading) {
  const unsigned length = exchange.params[1] + 1;
  const ByteView data = exchange.params.subspan(2);
  if (!reading && data.size() != length) return Outcome::unsupported;
  if (chip.use_case() != config1::use_master || !chip.has_sram(exchange.now) ||
      !may_use_sram(chip, Side::nfc, !reading) || disturbs_master(chip, exchange)) {
    return Outcome::refused;
  }
  // Where in SRAM the bytes pass is not documented. Here they overwrite the last result.
  std::copy(data.begin(), data.end(), chip.sram.begin());
  // Nor is the moment at which the bus starts. Here it is the latest: after the reply.
  chip.run_master({.start = exchange.acknowledged_at,
                   .param = exchange.params[0],
                   .reading = reading,
                   .length = length,
                   .settings = chip.booted[cfg::i2c],
                   .watchdog = chip.watchdog()});
  return Outcome::reply;
}

Outcome write_i2c(Chip& chip, Exchange& exchange) { return start_transfer(chip, exchange, false); }
Outcome read_i2c(Chip& chip, Exchange& exchange) { return start_transfer(chip, exchange, true); }

}  // namespace

std::span<const Command> link_commands() {
  static constexpr auto commands = std::to_array<Command>({
      {0xBD, read_signature, 0, 0, trait::memory},
      {0xC0, read_config_blocks, 2, 2, 0},
      {0xC1, write_config_block, 5, 5, trait::eof_option},
      {0xD2, read_sram, 2, 2, trait::memory},
      {0xD3, write_sram, 2 + block_size, 2 + sram_size, trait::memory},
      {0xD4, write_i2c, 3, 2 + sram_size, trait::ntp5332_only},
      {0xD5, read_i2c, 2, 2, trait::ntp5332_only},
  });
  return commands;
}

}  // namespace cellbench::sim::tag_parts
