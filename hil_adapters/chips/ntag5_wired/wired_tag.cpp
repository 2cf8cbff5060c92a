#include "hil_adapters/chips/ntag5_wired/wired_tag.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "hil_adapters/chips/bmp180/sensor.hpp"
#include "hil_adapters/chips/ntag5/tag.hpp"

namespace cellbench::ntag5 {
namespace {

constexpr std::size_t wired_config_base = 0x1000;
constexpr std::size_t wired_sram_base = 0x2000;
constexpr std::uint8_t wired_eeprom_busy = 0x80;    // STATUS0
constexpr std::uint8_t wired_holds_arbiter = 0x02;  // STATUS1
/// Over twice the longest EEPROM write.
constexpr Duration wired_timeout = 50ms;
constexpr Duration wired_retry_interval = 1ms;
/// A transfer's data may take half of the factory's watchdog time, at nine clocks a byte.
constexpr std::size_t wired_hz_per_byte = 900;

struct WiredExtent {
  std::string_view name;
  std::size_t base, first_block, end_block;
};

WiredExtent extent_of(WiredArea area) {
  if (area == WiredArea::memory) return {"user memory", 0, 0, memory_size / block_size};
  if (area == WiredArea::sram) return {"SRAM", wired_sram_base, 0, sram_size / block_size};
  if (area == WiredArea::config) return {"configuration", wired_config_base, 0, block::status};
  return {"session registers", wired_config_base, block::status, block::last_register + 1};
}

std::string_view wired_refusal_advice(std::size_t address) {
  if (address >= wired_sram_base) {
    return "SRAM must be enabled in configuration block 37h, which applies after a restart; in pass-through "
           "mode it must be this side's turn.";
  }
  return "The block may be locked or protected, or NFC may hold the arbiter, as it does in pass-through mode "
         "from NFC to I2C.";
}

}  // namespace

void check_wired_range(WiredArea area, std::size_t block, std::size_t size) {
  const WiredExtent extent = extent_of(area);
  if (size == 0 || block < extent.first_block || block >= extent.end_block ||
      size > (extent.end_block - block) * block_size) {
    fail(errors::bad_usage,
         "{} bytes from block {:02X}h do not lie in the tag's {}, blocks {:02X}h to {:02X}h.", size, block,
         extent.name, extent.first_block, extent.end_block - 1);
  }
}

void check_wired_write(WiredArea area, std::size_t block, ByteView data) {
  check_wired_range(area, block, data.size());
  if (area != WiredArea::registers && data.size() % block_size != 0) {
    fail(errors::bad_usage, "The wired side writes whole blocks of 4 bytes, not {} bytes.", data.size());
  }
  if (area != WiredArea::config) return;
  for (std::size_t at = 0; at < data.size(); at += block_size) {
    require_safe_write(static_cast<std::uint8_t>(block + at / block_size),
                       {data[at], data[at + 1], data[at + 2], data[at + 3]});
  }
}

bool programs_configuration(ByteView message) {
  return message.size() > 2 && message[0] == wired_config_base >> 8 && !block::is_register(message[1]);
}

WiredTag::WiredTag(bus::I2cBus& bus, bus::Clock& clock, std::uint32_t clock_hz, std::uint8_t address)
    : bus_(bus),
      clock_(clock),
      address_(address),
      chunk_size_(std::clamp(clock_hz / wired_hz_per_byte / block_size * block_size, block_size, sram_size)) {
}

std::uint8_t WiredTag::read_register(std::uint8_t block, std::uint8_t index) {
  const std::size_t address = wired_config_base + block;
  return transfer(address, {addressing(address, {&index, 1}), {.address = address_, .read_size = 1}})[0];
}

void WiredTag::write_register(std::uint8_t block, std::uint8_t index, std::uint8_t mask, std::uint8_t value) {
  const std::size_t address = wired_config_base + block;
  transfer(address, {addressing(address, std::array{index, mask, value})});
}

Bytes WiredTag::read(WiredArea area, std::size_t block, std::size_t size) {
  check_wired_range(area, block, size);
  Bytes data;
  while (data.size() < size) {
    const std::size_t number = block + data.size() / block_size;
    if (area == WiredArea::registers) {
      data.push_back(read_register(static_cast<std::uint8_t>(number),
                                   static_cast<std::uint8_t>(data.size() % block_size)));
    } else {
      append(data, read_at(extent_of(area).base + number, std::min(chunk_size_, size - data.size())));
    }
  }
  return data;
}

void WiredTag::write(WiredArea area, std::size_t block, ByteView data) {
  check_wired_write(area, block, data);
  for (std::size_t done = 0; done < data.size();) {
    const std::size_t number = block + done / block_size;
    const std::size_t address = extent_of(area).base + number;
    if (area == WiredArea::registers) {
      write_register(static_cast<std::uint8_t>(number), static_cast<std::uint8_t>(done % block_size), 0xFF,
                     data[done]);
      ++done;
    } else if (area == WiredArea::sram) {
      const ByteView chunk = data.subspan(done, std::min(chunk_size_, data.size() - done));
      transfer(address, {addressing(address, chunk), arbiter_release()});
      done += chunk.size();
    } else {
      program(address, data.subspan(done, block_size));
      done += block_size;
    }
  }
}

bus::I2cMessage WiredTag::addressing(std::size_t address, ByteView rest) const {
  bus::I2cMessage message{
      .address = address_,
      .write = {static_cast<std::uint8_t>(address >> 8), static_cast<std::uint8_t>(address)}};
  append(message.write, rest);
  return message;
}

bus::I2cMessage WiredTag::arbiter_release() const {
  return addressing(wired_config_base + block::status,
                    std::array<std::uint8_t, 3>{1, wired_holds_arbiter, 0});
}

Bytes WiredTag::read_at(std::size_t address, std::size_t size) {
  return transfer(address,
                  {addressing(address), {.address = address_, .read_size = size}, arbiter_release()});
}

void WiredTag::program(std::size_t address, ByteView value) {
  transfer(address, {addressing(address, value)});
  const Duration deadline = clock_.now() + wired_timeout;
  do {
    clock_.sleep_for(wired_retry_interval);
  } while ((read_register(block::status, 0) & wired_eeprom_busy) != 0 && clock_.now() < deadline);
  if (const Bytes found = read_at(address, block_size);
      !std::equal(found.begin(), found.end(), value.begin())) {
    fail(errors::tag_write_failed,
         "Block {:04X}h of the tag on {} reads {} after {} was written. Check its VCC.", address, bus_.name(),
         to_hex(found, " "), to_hex(value, " "));
  }
}

Bytes WiredTag::transfer(std::size_t address, std::vector<bus::I2cMessage> messages) {
  const auto batch = bus_.prepare(std::move(messages));
  const Duration deadline = clock_.now() + wired_timeout;
  bus::I2cStatus problem = bus::I2cStatus::ok;
  for (bool last_chance = false; !last_chance; clock_.sleep_for(wired_retry_interval)) {
    last_chance = clock_.now() >= deadline;
    Bytes data;
    problem = bus::I2cStatus::ok;
    for (const bus::I2cResult& result : batch->run()) {
      if (problem == bus::I2cStatus::ok) problem = result.status;
      append(data, result.data);
    }
    if (problem == bus::I2cStatus::ok) return data;
  }
  if (problem == bus::I2cStatus::address_nak) {
    fail(errors::wired_tag_absent,
         "No tag answers at address {:02X}h on {}. Check its VCC, SDA and SCL; a tag in master mode has no "
         "wired side.",
         address_, bus_.name());
  }
  if (problem == bus::I2cStatus::data_nak) {
    fail(errors::wired_tag_refused, "The tag on {} refuses block {:04X}h. {}", bus_.name(), address,
         wired_refusal_advice(address));
  }
  fail(errors::i2c_failed,
       "A transfer to the tag on {} failed: {}. Check the pull-ups, and SDA and SCL for a short.",
       bus_.name(), bus::to_string(problem));
}

}  // namespace cellbench::ntag5
