#include "hil_adapters/chips/ncx3320/settings.hpp"

namespace cellbench::ncx3320 {
namespace {

void check_time_setting(std::string_view name, Duration value, Duration least, Duration most) {
  if (value >= least && value <= most) return;
  fail(errors::bad_reader_setting, "the reader's {} is {:g} ms; it must be from {:g} to {:g} ms", name,
       to_ms(value), to_ms(least), to_ms(most));
}

}  // namespace

std::string_view to_string(Mode mode) {
  if (mode == Mode::automatic) return "auto";
  return mode == Mode::batched ? "batched" : "polled";
}

std::optional<Mode> parse_mode(std::string_view name) {
  for (const Mode mode : {Mode::automatic, Mode::batched, Mode::polled}) {
    if (to_string(mode) == name) return mode;
  }
  return std::nullopt;
}

void Antenna::set_power(unsigned level) {
  constexpr unsigned full = 4, cw_max = 0x08, residual_carrier = 0x3F;
  drv_con = static_cast<std::uint8_t>(level >= full ? drv_con | cw_max : drv_con & ~cw_max);
  if (level < full) tx_amp = static_cast<std::uint8_t>((tx_amp & residual_carrier) | (full - 1 - level) << 6);
}

void Antenna::set_rx_gain(unsigned gain) {
  constexpr unsigned gain_mask = 0x03;
  for (std::uint8_t* const value : {&rx_ana, &rx_ana_fast})
    *value = static_cast<std::uint8_t>((*value & ~gain_mask) | (gain & gain_mask));
}

void Antenna::set_rx_threshold(unsigned level) {
  constexpr unsigned phase_level = 0x0F;
  rx_threshold = static_cast<std::uint8_t>((rx_threshold & phase_level) | level << 4);
}

void check(const Settings& settings, std::uint32_t spi_clock_hz) {
  if (spi_clock_hz < least_spi_clock_hz || spi_clock_hz > most_spi_clock_hz) {
    fail(errors::bad_reader_setting, "the SPI clock is {:g} MHz; the NCx3320 needs {:g} to {:g} MHz",
         spi_clock_hz / 1e6, least_spi_clock_hz / 1e6, most_spi_clock_hz / 1e6);
  }
  check_time_setting("field guard time", settings.field_guard, iso15693::power_up_time, 1s);
  check_time_setting("field reset time", settings.field_reset, 1ms, 10s);
  check_time_setting("t2", settings.t2, iso15693::t2, 2400us);
  check_time_setting("reply margin", settings.reply_margin, 10us, 10ms);
}

}  // namespace cellbench::ncx3320
