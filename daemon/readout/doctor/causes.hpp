// What can be wrong with a bench, and what to do about it. Scripts may match the names.
#pragma once

#include <string_view>

namespace cellbench::doctor {

struct Cause {
  std::string_view name;
  std::string_view what;
  std::string_view fix;
};

namespace cause {

inline constexpr Cause not_plugged_in{
    "not_plugged_in", "The adapter is not plugged in, or its cable carries only power.",
    "Try another cable and port, and look for 0403 in `lsusb`. A container needs /dev/bus/usb passed in."};
inline constexpr Cause wrong_adapter_name{"wrong_adapter_name",
                                          "The adapter has another name than the one given.",
                                          "Take its URL or node from `cellbench doctor --list`."};
inline constexpr Cause driver_off{
    "driver_off", "The kernel's driver for this bus is off.",
    "On a Raspberry Pi, turn SPI or I2C on in raspi-config. Elsewhere, load spidev or i2c-dev."};
inline constexpr Cause no_permission{
    "no_permission", "This user has no permission to open the adapter.",
    "For USB, copy packaging/60-cellbench.rules to /etc/udev/rules.d, join the group plugdev, log in again "
    "and replug. For a node, join its group."};
inline constexpr Cause adapter_claimed{
    "adapter_claimed", "Another program has claimed the adapter.",
    "End it. `fuser -v` on the adapter's node names it: often another run, OpenOCD or a Python script."};
inline constexpr Cause bad_usb_link{"bad_usb_link", "The USB cable, hub or supply is unreliable.",
                                    "Replug the adapter without a hub, and read `dmesg`."};
inline constexpr Cause not_mpsse{"not_mpsse",
                                 "The adapter's EEPROM sets this channel to a FIFO or opto mode.",
                                 "Set the channel to UART with ftdi_eeprom or FT_Prog."};

inline constexpr Cause mosi_miso_swapped{"mosi_miso_swapped", "MOSI and MISO are swapped.",
                                         "MOSI (AD1) goes to the reader's IF0, and MISO (AD2) to its IF2."};
inline constexpr Cause miso_stuck{"miso_stuck", "MISO is stuck: open, or shorted to ground or the supply.",
                                  "Check the wire from the reader's IF2 to MISO (AD2)."};
inline constexpr Cause mosi_open{"mosi_open", "MOSI does not reach the reader.",
                                 "Check the wire from MOSI (AD1) to the reader's IF0."};
inline constexpr Cause pdown_high{
    "pdown_high", "PDOWN is high, which holds the reader in reset.",
    "Wire it to the pin that reader.pins.power_down names (AD4), or tie it low."};
inline constexpr Cause chip_select_open{
    "chip_select_open", "Chip select or SCK does not reach the reader.",
    "Chip select (AD3) goes to the reader's IF3, and SCK (AD0) to its IF1."};
inline constexpr Cause reader_unpowered{"reader_unpowered",
                                        "The reader has no supply, no common ground or no running crystal.",
                                        "Measure its supply pins, and join its ground to the adapter's."};
inline constexpr Cause wrong_interface{"wrong_interface", "The reader is set to I2C or UART.",
                                       "Tie IFSEL0 low and IFSEL1 high, then cycle its power."};
inline constexpr Cause other_reader{"other_reader", "The chip is no NCx3320 or CLRC663.",
                                    "Read its marking. An NCx3321, MFRC522 or PN5180 needs another driver."};
inline constexpr Cause clock_too_fast{"clock_too_fast", "The SPI clock is too fast for the wires.",
                                      "Set reader.spi_clock to the safe clock, or shorten the wires."};
inline constexpr Cause poor_contact{"poor_contact", "A wire or the ground has a poor contact.",
                                    "Keep the wires under 15 cm, and run a ground wire beside SCK."};
inline constexpr Cause irq_unconnected{
    "irq_unconnected", "IRQ is unconnected, or on another pin.",
    "Wire it to the pin that reader.pins.irq names (AD5), or set that to `none`: runs work without it."};
inline constexpr Cause batching_fails{
    "batching_fails", "The adapter or reader fails a check that batched mode needs.",
    "Set reader.mode to polled, which is slower. scenarios/bringup shows what differs."};
inline constexpr Cause supply_sags{
    "supply_sags", "The reader's supply sags when the field comes on.",
    "Feed its transmitter from a supply of its own, not from the adapter's 3.3 V pin."};

inline constexpr Cause tag_too_far{"tag_too_far", "The tag is too far from the antenna, or not there.",
                                   "Lay it flat over the antenna's centre, about 2 cm away."};
inline constexpr Cause no_field{
    "no_field", "The antenna is not connected, or the transmitter has no supply.",
    "Check the antenna and TVDD. Any other ISO 15693 tag shows whether there is a field."};
inline constexpr Cause detuned{
    "detuned", "Metal or another tag detunes the antennas.",
    "Keep both 5 cm from metal. An antenna far from 65 x 65 mm needs its own reader.antenna settings."};
inline constexpr Cause other_tag{
    "other_tag", "The tag is no NTP5332 or NCx3310, or is protected.",
    "Read its marking: an NTP5312 has no I2C master. Give passwords and keys under `trust`."};
inline constexpr Cause tag_not_trusted{
    "tag_not_trusted",
    "The bench does not trust this tag: it has another signer, is not listed, or is a copy.",
    "If it is yours, add its signer to trust.keys and its UID to trust.uids."};
inline constexpr Cause wrong_secret{
    "wrong_secret", "The bench file lacks this tag's key or password, or has another.",
    "Correct it under `trust` before trying again: a tag may limit failed attempts."};
inline constexpr Cause tag_not_configured{
    "tag_not_configured", "The tag is not set up to power and read a sensor, as when it is new.",
    "Run the readout once with `configure_tags: true`. That rewrites its EEPROM and turns its wired side "
    "off."};
inline constexpr Cause vout_not_wired{"vout_not_wired", "The tag's VOUT is not wired to its VCC.",
                                      "Join the two, with 1 uF to ground."};
inline constexpr Cause vout_overloaded{
    "vout_overloaded", "VOUT is shorted or overloaded.",
    "Take the sensor off and try again. A breakout's LED or regulator can draw too much."};

inline constexpr Cause no_pull_ups{"no_pull_ups", "The I2C bus has no pull-ups.",
                                   "Fit 4.7 kOhm from SDA and from SCL to the bus's supply."};
inline constexpr Cause i2c_shorted{"i2c_shorted", "SDA or SCL is held low.",
                                   "Look for a short, or for a device without supply on the bus."};
inline constexpr Cause device_absent{"device_absent", "The I2C device is missing or has no supply.",
                                     "Measure its supply. A tag in master mode has no wired side."};
inline constexpr Cause sda_scl_swapped{
    "sda_scl_swapped", "SDA and SCL are swapped or open.",
    "Check both wires. On an FTDI adapter SCL is D0, and SDA is D1 and D2 joined."};
inline constexpr Cause other_sensor{
    "other_sensor", "The sensor is no BMP180.",
    "Fit a BMP180 or BMP085. Boards sold under that name often carry a BMP280."};

}  // namespace cause
}  // namespace cellbench::doctor
