#include "hil_adapters/virtual/tag/access.hpp"

#include "hil_adapters/virtual/tag/arbiter.hpp"

namespace cellbench::sim::tag_parts {
namespace {

namespace status0 {
constexpr std::uint8_t eeprom_busy = 0x80;
constexpr std::uint8_t data_ready = 0x20;
constexpr std::uint8_t sync_written = 0x10;
constexpr std::uint8_t sync_read = 0x08;
constexpr std::uint8_t nfc_to_i2c = 0x04;
constexpr std::uint8_t vcc = 0x02;
constexpr std::uint8_t field = 0x01;
}  // namespace status0

namespace status1 {
constexpr std::uint8_t vcc_booted = 0x80;
constexpr std::uint8_t nfc_booted = 0x40;
constexpr std::uint8_t reserved_ones = 0x24;  // As read from a real tag.
constexpr std::uint8_t i2c_locked = 0x02;
constexpr std::uint8_t nfc_locked = 0x01;
}  // namespace status1

constexpr std::uint8_t eh_load_ok = 0x80;
constexpr std::uint8_t eh_trigger = 0x08;
constexpr std::uint8_t eh_enable = 0x01;
constexpr std::uint8_t chip_reset_key = 0xE7;

void set_masked(std::uint8_t& byte, std::uint8_t value, std::uint8_t mask) {
  byte = (byte & ~mask) | (value & mask);
}

TagBlock status_register(const Chip& chip, Duration now) {
  const SharedSession& shared = chip.shared;
  TagBlock status{};
  status[0] =
      bits_if(chip.eeprom.busy(now), status0::eeprom_busy) | bits_if(shared.data_ready, status0::data_ready) |
      bits_if(shared.sync_written, status0::sync_written) | bits_if(shared.sync_read, status0::sync_read) |
      bits_if(any(chip.reg(session::device)[1], config1::nfc_to_i2c), status0::nfc_to_i2c) |
      bits_if(chip.has_vcc(), status0::vcc) | bits_if(chip.in_field(), status0::field);
  status[1] = bits_if(chip.vcc_booted(now), status1::vcc_booted) |
              bits_if(chip.nfc_booted(now), status1::nfc_booted) | status1::reserved_ones |
              bits_if(i2c_holds_memory(chip, now), status1::i2c_locked) |
              bits_if(nfc_holds_memory(chip, now), status1::nfc_locked);
  return status;
}

TagBlock harvest_register(Chip& chip, Duration now) {
  const std::uint8_t undefined = chip.random.byte();
  if (chip.harvester.from_boot()) return {static_cast<std::uint8_t>(undefined & (eh_load_ok | eh_trigger))};
  return {static_cast<std::uint8_t>(bits_if(chip.harvester.load_ok(now), eh_load_ok) |
                                    (undefined & eh_trigger) | bits_if(chip.harvester.enabled(), eh_enable))};
}

bool register_writable(const Chip& chip, Side side, unsigned block) {
  if (side == Side::i2c) return block != session::harvest && block < session::master_transfer;
  if (within(block, session::gpio, session::harvest) &&
      any(chip.booted[cfg::device][0], config0::lock_session)) {
    return false;
  }
  return within(block, session::sync, session::event_release) && block != session::watchdog;
}

void clear_status(SharedSession& shared, const TagBlock& value) {
  shared.sync_written = shared.sync_written && any(value[0], status0::sync_written);
  shared.sync_read = shared.sync_read && any(value[0], status0::sync_read);
  shared.i2c_locked = shared.i2c_locked && any(value[1], status1::i2c_locked);
}

void write_device_register(Chip& chip, const TagBlock& value) {
  TagBlock& device = chip.reg(session::device);
  const std::uint8_t before = device[1];
  set_masked(device[0], value[0], config0::nfc_off | config0::auto_standby);
  set_masked(device[1], value[1], config1::arbiter | config1::nfc_to_i2c);
  if (device[1] != before) chip.shared.data_ready = chip.shared.event_latched = false;
}

void write_slave_register(Chip& chip, Side side, const TagBlock& value) {
  std::uint8_t& settings = chip.reg(session::slave)[1];
  if (side == Side::nfc) {
    set_masked(settings, value[1], slave_config::off);
  } else {
    set_masked(settings, value[1], slave_config::reset_on_repeated_start);
    if (!any(value[1], slave_config::watchdog_expired)) settings &= ~slave_config::watchdog_expired;
  }
  if (any(value[1], slave_config::soft_reset | slave_config::off)) chip.shared.i2c_locked = false;
}

void write_harvest_register(Chip& chip, Duration now, std::uint8_t value) {
  if (!any(value, eh_trigger)) {
    chip.violations.add(now, "tag_harvest_trigger", "every write to register A7 must set EH_TRIGGER");
  }
  chip.request_harvest(now, any(value, eh_trigger), any(value, eh_enable));
}

}  // namespace

TagBlock read_register(Chip& chip, Duration now, unsigned block) {
  switch (block) {
    case session::status:
      return status_register(chip, now);
    case session::harvest:
      return harvest_register(chip, now);
    case session::master_transfer:
      return chip.master.last_transfer();
    case session::master_status:
      return {chip.master.status()};
    default:
      return chip.reg(block);
  }
}

bool write_register(Chip& chip, Duration now, Side side, unsigned block, const TagBlock& value) {
  if (!register_writable(chip, side, block)) return false;
  switch (block) {
    case session::status:
      clear_status(chip.shared, value);
      break;
    case session::device:
      write_device_register(chip, value);
      break;
    case session::harvest:
      write_harvest_register(chip, now, value[0]);
      break;
    case session::event:
      chip.reg(block) = {value[0]};
      chip.shared.event_latched = false;
      raise_event(chip, Event::software);
      break;
    case session::slave:
      write_slave_register(chip, side, value);
      break;
    case session::reset:
      if (value[0] == chip_reset_key) chip.reset(now);
      break;
    case session::event_release:
      if (any(value[0], 1)) chip.shared.event_latched = false;
      break;
    default:
      chip.reg(block) = value;
  }
  return true;
}

}  // namespace cellbench::sim::tag_parts
