// A tag on a desk, with a reader and a wired host that send bytes as the data sheet prints them.
#pragma once

#include <fmt/core.h>

#include <string>

#include "hil_adapters/virtual/crc.hpp"
#include "hil_adapters/virtual/tag/ntag5.hpp"
#include "tests/support/support.hpp"

namespace cellbench::sim {

using testing::hex;

/// The default UID as it travels.
inline const std::string air_uid = "0003FC2A580104E0";

struct Rig {
  explicit Rig(const TagSetup& setup = {}, double milliwatts = 20) : tag(setup, violations) {
    cycle_field(milliwatts);
  }

  void cycle_field(double milliwatts = 20) {
    tag.set_field(now, 0);
    tag.set_field(now += 5ms, milliwatts);
    now += 1ms;
  }

  /// The reply without its CRC, or "" for silence. The next request follows at the least t2.
  std::string send_raw(const Bytes& frame) {
    const Duration start = now;
    now += carrier_cycles(frame.empty() ? 512 : 1536 + 4096 * std::ssize(frame));
    const std::optional<AirReply> reply = tag.receive({frame, start, now});
    now += carrier_cycles(4224 + 4192);
    if (!reply) return "";
    last = *reply;
    now += reply->extra_delay + carrier_cycles(4096 + 4096 * std::ssize(reply->frame));
    if (!crc16_good(reply->frame)) return "bad CRC";
    return to_hex(reply->frame.first(reply->frame.size() - 2));
  }

  std::string send(const std::string& request) {
    Bytes frame = hex(request);
    append_crc16(frame);
    return send_raw(frame);
  }

  void harvest() {
    REQUIRE(send("2225" + air_uid) == "00");
    REQUIRE(send("12C104 A7 08000000") == "00");
    REQUIRE(hex(send("12C004 A7 00"))[1] >= 0x80);
    REQUIRE(send("12C104 A7 09000000").empty());
    now += 25ms;
  }

  void supply_vcc() {
    tag.wired_side().set_supply(now, true);
    now += 3ms;
  }

  /// What was read, or which byte was refused; byte 0 is the address.
  std::string i2c(const std::string& written, int to_read = 0) {
    I2cTarget& bus = tag.wired_side();
    const auto stop_with = [&](const std::string& result) {
      bus.stop(now);
      return result;
    };
    now += 23us;
    if (!bus.start(now, 0xA8)) return stop_with("NAK 0");
    int position = 0;
    for (const std::uint8_t byte : hex(written)) {
      ++position;
      now += 23us;
      if (!bus.write(now, byte)) return stop_with(fmt::format("NAK {}", position));
    }
    Bytes bytes;
    if (to_read > 0) bus.start(now += 23us, 0xA9);
    for (int i = 0; i < to_read; ++i) bytes.push_back(bus.read(now += 23us));
    return stop_with(to_hex(bytes));
  }

  Violations violations;
  Ntag5 tag;
  Duration now{};
  AirReply last;
};

}  // namespace cellbench::sim
