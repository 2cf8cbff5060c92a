// The NCx3320's register map, after NXP's CLRC663 data sheet rev. 5.2.
#pragma once

#include <cstdint>

namespace cellbench::sim::ncx {

namespace reg {
inline constexpr std::uint8_t command = 0x00, fifo_control = 0x02, water_level = 0x03, fifo_length = 0x04;
inline constexpr std::uint8_t fifo_data = 0x05, irq0 = 0x06, irq1 = 0x07, irq0_enable = 0x08,
                              irq1_enable = 0x09;
inline constexpr std::uint8_t error = 0x0A, status = 0x0B, rx_bit_control = 0x0C, rx_collision = 0x0D;
inline constexpr std::uint8_t timers_first = 0x0E, timers_last = 0x27;
inline constexpr std::uint8_t driver_mode = 0x28, tx_amplitude = 0x29, driver_control = 0x2A, tx_crc = 0x2C,
                              rx_crc = 0x2D;
inline constexpr std::uint8_t tx_data_number = 0x2E, tx_wait_control = 0x31, tx_wait_low = 0x32;
inline constexpr std::uint8_t frame_control = 0x33, rx_sof = 0x34, rx_control = 0x35, rx_wait = 0x36;
inline constexpr std::uint8_t rx_threshold = 0x37, receiver = 0x38, rx_analogue = 0x39,
                              tx_coding_first = 0x48, rx_coding_first = 0x58;
inline constexpr std::uint8_t rx_subcarrier = 0x5E, coding_last = 0x5F, version = 0x7F;
}  // namespace reg

namespace command {
inline constexpr std::uint8_t standby = 0x80, modem_off = 0x40, code_mask = 0x1F;
inline constexpr std::uint8_t idle = 0x00, card_detection = 0x01, receive = 0x05, transmit = 0x06;
inline constexpr std::uint8_t transceive = 0x07, write_eeprom = 0x08, write_eeprom_page = 0x09;
inline constexpr std::uint8_t read_eeprom = 0x0A, load_registers = 0x0C, load_protocol = 0x0D,
                              soft_reset = 0x1F;
}  // namespace command

namespace fifo_control {
inline constexpr std::uint8_t small = 0x80, high_alert = 0x40, low_alert = 0x20, flush = 0x10,
                              level_bit8 = 0x04;
}

namespace irq {
inline constexpr std::uint8_t set = 0x80, flags0 = 0x7F, flags1 = 0x3F, global = 0x40;
inline constexpr std::uint8_t idle = 0x10, tx = 0x08, rx = 0x04, error = 0x02, rx_sof = 0x01;
inline constexpr std::uint8_t invert = 0x80;      // In IRQ0En.
inline constexpr std::uint8_t pin_enable = 0x40;  // In IRQ1En.
}  // namespace irq

namespace fault {
inline constexpr std::uint8_t eeprom = 0x80, fifo_write = 0x40, fifo_overflow = 0x20, short_frame = 0x10;
inline constexpr std::uint8_t no_data = 0x08, collision = 0x04, protocol = 0x02, integrity = 0x01;
}  // namespace fault

/// The numbers that LoadProtocol takes.
namespace protocol {
inline constexpr std::uint8_t other = 0x00, standard = 0x0A, fast = 0x0B, two_subcarriers = 0x0C;
}

inline constexpr std::uint8_t tx_enable = 0x08;  // In DrvMode.

}  // namespace cellbench::sim::ncx
