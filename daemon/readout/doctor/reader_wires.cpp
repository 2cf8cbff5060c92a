// The wires between the host and the reader.
#include <algorithm>
#include <array>

#include "daemon/readout/doctor/output.hpp"
#include "daemon/readout/doctor/walk.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/chips/ncx3320/direct_access.hpp"

namespace cellbench::doctor {
namespace {

using ncx3320::DirectAccess;
using ncx3320::Register;

/// Each is 30 MHz over a whole number.
constexpr auto clock_ladder =
    std::to_array<std::uint32_t>({100'000, 250'000, 500'000, 1'000'000, 2'000'000, 3'000'000, 5'000'000,
                                  6'000'000, 7'500'000, 10'000'000});
constexpr int rounds_per_clock = 4;
constexpr std::size_t echo_size = 250;
/// They keep still while the chip is idle, and their addresses and values mix ones and zeros.
constexpr std::array steady_registers{Register::tx_crc_preset, Register::frame_con, Register::rx_wait,
                                      Register::tx_wait_low,   Register::rx_ana,    Register::version};

/// Reads Version with both data pins as inputs, and returns what arrives on the one that should be MOSI.
/// The adapter's pull-ups send the address, which is all ones, so no output can meet another.
std::uint8_t listen_on_mosi(Walk& walk) {
  constexpr std::uint16_t sck = 0x01;
  constexpr int mosi_bit = 1;
  constexpr int bits = 16;
  constexpr Duration settling = 10ms;
  const ftdi::SpiPins& pins = walk.reader->config().spi.pins;
  const auto select = static_cast<std::uint16_t>(1U << pins.chip_select);
  const auto power_down = static_cast<std::uint16_t>(pins.power_down ? 1U << *pins.power_down : 0);
  ftdi::MpsseEngine engine(walk.reader->link(), walk.bench.clock(), walk.bench.ledger());
  engine.restart();
  ftdi::MpsseCommands commands;
  commands.drive(sck | select | power_down, select);
  commands.read_pins();
  engine.run(commands);
  walk.bench.clock().sleep_for(settling);

  commands.clear();
  commands.drive(select, 0);
  for (int bit = 0; bit < bits; ++bit) {
    for (int hold = 0; hold < bits; ++hold) commands.repeat(sck);
    commands.read_pins();
    commands.drive(sck, sck);
    for (int hold = 0; hold < bits; ++hold) commands.repeat(sck);
    commands.drive(sck, 0);
  }
  commands.drive(select, select);
  unsigned heard = 0;
  for (const std::uint8_t levels : engine.run(commands)) heard = heard << 1 | (levels >> mosi_bit & 1);
  return static_cast<std::uint8_t>(heard);
}

bool is_known_version(std::uint8_t version) {
  return version == DirectAccess::expected_version || version == DirectAccess::older_version;
}

bool irq_rests_low(bus::SpiBus& spi) {
  bus::SpiBatch batch;
  batch.read_irq();
  spi.run(batch);
  return batch.received()[0] == 0;
}

/// Many faults read alike on MISO. The IRQ wire is a second way out of the chip, and tells them apart.
Finding explain_silence(bus::SpiBus& spi, DirectAccess& chip, std::uint8_t version, bool swap_excluded) {
  using namespace cause;
  const std::string symptom = fmt::format("Version reads {:02X}", version);
  const bool has_irq = spi.abilities().irq_pin;
  if (has_irq && chip.irq_follows()) {
    return fault(symptom + ", yet the reader moves its IRQ pin on command: only the way back is broken",
                 {miso_stuck});
  }
  Finding finding = fault(symptom + ": the reader does not answer", {});
  if (version == 0x00) {
    finding.causes = {reader_unpowered, miso_stuck, pdown_high, chip_select_open, wrong_interface};
  } else if (!has_irq) {
    finding.causes = {pdown_high, miso_stuck, chip_select_open, reader_unpowered, wrong_interface};
  } else if (swap_excluded && irq_rests_low(spi)) {
    // In reset the reader's outputs float, and the adapter would pull the line up.
    finding.text += ", but something holds IRQ low";
    finding.causes = {chip_select_open, wrong_interface, reader_unpowered, pdown_high};
  } else {
    finding.causes = {pdown_high, chip_select_open, reader_unpowered, miso_stuck, wrong_interface};
  }
  if (!swap_excluded) finding.causes.insert(finding.causes.begin() + 1, mosi_miso_swapped);
  return finding;
}

Bytes echo_pattern(int round) {
  Bytes pattern(echo_size);
  SeededRandom(static_cast<std::uint64_t>(round), "echo").fill(pattern);
  return pattern;
}

Finding find_reader(Walk& walk) {
  const bool on_mpsse = walk.reader->link().connected();
  if (on_mpsse && is_known_version(listen_on_mosi(walk))) {
    return fault("the reader answers on the MOSI pin", {cause::mosi_miso_swapped});
  }
  const auto spi = walk.reader->open_spi(clock_ladder.front());
  DirectAccess chip(*spi, walk.bench.clock());
  const std::uint8_t version = chip.wake();
  if (!DirectAccess::is_live(version)) return explain_silence(*spi, chip, version, on_mpsse);

  constexpr std::size_t repeats = 16;
  const Bytes again = chip.read(std::vector(repeats, Register::version));
  if (again != Bytes(repeats, version)) {
    return fault(fmt::format("Version changes from read to read, even at {}: {}",
                             frequency_text(clock_ladder.front()), to_hex(again, " ")),
                 {cause::poor_contact, cause::miso_stuck, cause::clock_too_fast});
  }
  const std::string text = fmt::format("version {:02X}", version);
  if (!chip.echoes(echo_pattern(0))) {
    return fault(text + ", but its FIFO does not return what is written",
                 is_known_version(version) ? std::vector{cause::mosi_open, cause::poor_contact}
                                           : std::vector{cause::other_reader, cause::poor_contact});
  }
  if (is_known_version(version)) return good(text);
  return {Result::warning, text + ", where an NCx3320 should have 1A", {cause::other_reader}};
}

/// Reads come first: where they fail, a write could land in any register.
bool is_clean(DirectAccess& chip, const Bytes& steady_values) {
  for (int round = 0; round < rounds_per_clock; ++round) {
    if (chip.read(steady_registers) != steady_values) return false;
  }
  for (int round = 0; round < rounds_per_clock; ++round) {
    if (!chip.echoes(echo_pattern(round))) return false;
  }
  return true;
}

/// How many rungs of the ladder carry data without an error.
std::size_t climb_clock_ladder(Walk& walk) {
  Bytes steady_values;
  std::size_t rungs = 0;
  for (; rungs < clock_ladder.size(); ++rungs) {
    walk.stop.check();
    const auto spi = walk.reader->open_spi(clock_ladder[rungs]);
    DirectAccess chip(*spi, walk.bench.clock());
    chip.wake();
    if (rungs == 0) steady_values = chip.read(steady_registers);
    if (!is_clean(chip, steady_values)) break;
  }
  return rungs;
}

Finding settle_clock(Walk& walk) {
  const std::size_t rungs = climb_clock_ladder(walk);
  if (rungs == 0) {
    return fault("bits are lost even at " + frequency_text(clock_ladder.front()), {cause::poor_contact});
  }
  const std::uint32_t wanted = walk.reader->config().spi.clock_hz;
  const std::uint32_t clean = clock_ladder[rungs - 1];
  const bool limited = rungs < clock_ladder.size();
  // A rung of margin, as a short test misses rare errors.
  const std::uint32_t safe = limited && rungs > 1 ? clock_ladder[rungs - 2] : clean;
  const std::string& url = walk.reader->url();
  walk.found.settings = {url.empty() ? walk.reader->entry().address().text() : url, std::min(wanted, safe)};
  if (!limited) {
    return good(fmt::format("clean up to {}, the reader's limit; the bench uses {}", frequency_text(clean),
                            frequency_text(wanted)));
  }
  const std::string text =
      fmt::format("errors at {}, so the highest safe clock is {}; the bench uses {}",
                  frequency_text(clock_ladder[rungs]), frequency_text(safe), frequency_text(wanted));
  if (wanted <= safe) return good(text);
  return {
      wanted > clean ? Result::fault : Result::warning, text, {cause::clock_too_fast, cause::poor_contact}};
}

Finding try_irq(Walk& walk, WorkingSettings& settings) {
  const auto spi = walk.reader->open_spi(settings.spi_clock_hz);
  if (!spi->abilities().irq_pin) return {Result::skipped, "the bench has no IRQ pin"};
  DirectAccess chip(*spi, walk.bench.clock());
  chip.wake();
  settings.irq_wired = chip.irq_follows();
  return settings.irq_wired ? good("the pin follows the reader")
                            : fault("the pin does not follow the reader", {cause::irq_unconnected});
}

Finding start_mpsse(Walk& walk) {
  // This also refuses pins that the chip lacks. PDOWN stays high, so the reader drives nothing yet.
  walk.reader->open_spi(clock_ladder.front());
  return good(fmt::format("the {} is in sync", ftdi::traits(walk.reader->link().identity().chip).name));
}

}  // namespace

void check_reader_wires(Walk& walk) {
  if (walk.reader->link().connected() && !walk.check("mpsse", [&] { return start_mpsse(walk); })) return;
  if (!walk.check("reader", [&] { return find_reader(walk); })) return;
  // The walk goes on past these two faults, at the safe clock and without IRQ.
  walk.check("spi_clock", [&] { return settle_clock(walk); });
  if (walk.found.settings) walk.check("irq", [&] { return try_irq(walk, *walk.found.settings); });
}

}  // namespace cellbench::doctor
