#include <array>

#include "daemon/readout/steps/bringup/assumptions.hpp"
#include "hil_adapters/chips/ncx3320/direct_access.hpp"

namespace cellbench::steps::bringup {
namespace {

using ncx3320::DirectAccess;
using ncx3320::Register;

Observation try_version(const Subject& subject) {
  const std::uint8_t version = bench::Ncx3320Device::of(subject.reader).chip().version();
  return {version == DirectAccess::expected_version, fmt::format("Version reads {:02X}", version)};
}

Observation try_power_down(const Subject& subject) {
  bus::SpiBus& spi = bench::Ncx3320Device::of(subject.reader).borrow_spi();
  if (!spi.abilities().power_down_pin) return {{}, "the bench has no PDOWN pin"};
  bus::Clock& clock = subject.bench.clock();
  DirectAccess chip(spi, clock);
  const std::uint8_t version = chip.wake();
  const auto mark = static_cast<std::uint8_t>(~chip.read(Register::tx_wait_low));
  chip.write(Register::tx_wait_low, std::array{mark});

  constexpr Duration allowed = 2ms;
  bus::SpiBatch batch;
  batch.set_power_down(true);
  spi.run(batch);
  clock.sleep_for(allowed);
  batch.clear();
  batch.set_power_down(false);
  spi.run(batch);
  clock.sleep_for(allowed);
  const std::uint8_t early = chip.read(Register::version);
  if (early != version) {
    chip.wake();
    return {false, fmt::format("Version reads {:02X} 2 ms after PDOWN fell", early)};
  }
  if (chip.read(Register::tx_wait_low) == mark) return {false, "a register keeps its value through PDOWN"};
  return {true, "it is reset, and ready at the first look"};
}

template <auto Check>
Observation try_batching_check(const Subject& subject) {
  bus::SpiBus& spi = bench::Ncx3320Device::of(subject.reader).borrow_spi();
  if (!spi.abilities().timed_waits) return {{}, "this bus is always polled"};
  ncx3320::Chip chip(spi, subject.bench.clock(), bench::Ncx3320Device::of(subject.reader).config().chip);
  chip.initialise();
  const std::optional<std::string> problem = (chip.*Check)();
  return {!problem, problem.value_or("the check passes")};
}

}  // namespace

std::vector<Assumption> reader_assumptions() {
  constexpr std::string_view poll =
      "Mode `auto` falls back to polling; set reader.mode to polled to silence it.";
  return {
      {"reader_version", "An NCx3320 reads version 1A, as a CLRC663 plus does.",
       "A CLRC663 with version 18 should work all the same.", try_version},
      {"reader_power_down", "PDOWN resets the reader, which is ready 2 ms later.",
       "Check the PDOWN wire. A slower start does no harm up to 100 ms.", try_power_down},
      {"timed_waits",
       "Clock pulses without data time a wait inside the adapter, and the reader ignores them.", poll,
       try_batching_check<&ncx3320::Chip::try_timed_waits>},
      {"blind_reads", "Reading past the end of the reader's FIFO does no harm.", poll,
       try_batching_check<&ncx3320::Chip::try_blind_reads>},
  };
}

}  // namespace cellbench::steps::bringup
