#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/chips/iso15693/air.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode bad_reader_setting{"bad_reader_setting", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::ncx3320 {

/// The SPI clock is a setting of the bus. The default is half the chip's limit, for the sake of jumper wires.
inline constexpr std::uint32_t default_spi_clock_hz = 5'000'000;
inline constexpr std::uint32_t least_spi_clock_hz = 100'000;
inline constexpr std::uint32_t most_spi_clock_hz = 10'000'000;

enum class Mode : std::uint8_t {
  automatic,  ///< Batched if the checks at open allow it; else polled, with a warning.
  batched,    ///< Many exchanges in a round trip. Opening fails if the checks do.
  polled,     ///< Needs neither waits inside the adapter nor reads of an empty FIFO.
};

/// "auto", "batched" or "polled".
std::string_view to_string(Mode mode);
std::optional<Mode> parse_mode(std::string_view name);

/// The registers that depend on the antenna. The defaults are NXP's, for 65 x 65 mm and 100 % ASK.
struct Antenna {
  std::uint8_t drv_mode = 0x89;  ///< Its TxEn bit is ignored.
  std::uint8_t tx_amp = 0x10;
  std::uint8_t drv_con = 0x09;
  std::uint8_t txl = 0x0A;
  std::uint8_t rx_threshold = 0x74;
  std::uint8_t rx_ana = 0x07;
  std::uint8_t rx_ana_fast = 0x03;  ///< For replies at 53 kbit/s.

  /// Levels 0 to 4 put the carrier 1 V, 500 mV, 250 mV and 100 mV below TVDD, and at TVDD.
  void set_power(unsigned level);
  /// It takes 0 to 3.
  void set_rx_gain(unsigned gain);
  /// It takes 0 to 15, the least level of a signal that the decoder accepts.
  void set_rx_threshold(unsigned level);
};

struct Settings {
  Mode mode = Mode::automatic;
  Antenna antenna;
  /// From field on to the first request. ISO 15693 asks for 1 ms; this is NXP's figure.
  Duration field_guard = 5200us;
  /// How long the field stays off before it comes on again, so that the tags reset.
  Duration field_reset = 5ms;
  /// From the end of a reply to the next request; up to 2.4 ms.
  Duration t2 = iso15693::t2;
  /// How long after its computed end a batch collects a reply. It covers the tolerance of t1 and the
  /// chip's own delays, which its data sheet does not give.
  Duration reply_margin = 60us;
};

/// Fails with `bad_reader_setting`.
void check(const Settings& settings, std::uint32_t spi_clock_hz);

}  // namespace cellbench::ncx3320
