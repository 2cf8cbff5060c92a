// Everything that can be chosen about a virtual bench. docs/virtual-bench.md gives the reasons.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hil_adapters/base/time.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/virtual/tag/setup.hpp"

namespace cellbench::sim {

/// What hangs on a channel's pins. The bench has one of each.
enum class Attachment { nothing, reader, i2c, flash };

struct AdapterSetup {
  bus::FtdiChip chip = bus::FtdiChip::ft2232h;
  std::string serial = "VIRTUAL1";
  /// How long replies wait when opcode 87 is missing.
  Duration latency_timer = 16ms;
  /// Setting or reading the pins. FTDI does not specify it.
  Duration pin_command_time = 200ns;
  /// Clocks without data (8E, 8F, 9C, 9D) last this many times what they should. Below 1 they are short.
  double delay_scale = 1;
  /// On channels A and B.
  std::array<Attachment, 2> channels{Attachment::reader, Attachment::i2c};
};

enum class MisoWire { ok, stuck_high, stuck_low };

/// Mistakes between the host and the reader, and on the wired I2C bus.
struct WiringSetup {
  MisoWire miso = MisoWire::ok;
  bool mosi_miso_swapped = false;
  bool pdown_stuck_high = false;
  bool chip_select_connected = true;
  bool irq_connected = true;
  /// Above it, the bits from the reader are corrupted.
  std::optional<double> max_spi_clock_hz;
  bool pull_ups = true;
};

/// What is on the wired I2C bus. It has been supplied since before the clock started.
struct WiredSetup {
  std::optional<SensorSetup> sensor = SensorSetup{};
  /// An index into the bench's tags.
  std::optional<std::size_t> tag;
};

enum class ReaderPresence {
  present,
  absent,  ///< Nothing drives MISO, so every byte reads FF.
  silent,  ///< MISO is stuck low, as with no supply or no crystal, so every byte reads 00.
};

/// What reading the empty FIFO does, which NXP leaves undocumented. The byte is arbitrary in every case.
enum class EmptyFifoRead {
  harmless,
  underflows,  ///< The length wraps around and FIFOOvl is set, until the next flush.
  corrupts,    ///< The same, and later bytes come out displaced, until the chip is reset.
};

struct ReaderSetup {
  ReaderPresence presence = ReaderPresence::present;
  /// 1A is the CLRC663 plus family. 18 lacks the antenna presets in its EEPROM.
  std::uint8_t version = 0x1A;
  bool irq_wired = true;
  EmptyFifoRead empty_fifo_read = EmptyFifoRead::harmless;

  /// NXP publishes none of these. The first is what its driver waits after PDOWN.
  Duration start_up = 2ms;
  Duration soft_reset = 500us;
  Duration eeprom_command = 100us;  ///< LoadProtocol, LoadReg and ReadE2.
};

struct FieldSetup {
  /// In carrier cycles. ISO 15693 allows 4320 to 4384.
  int t1_cycles = 4352;
  /// From field on to the first request.
  Duration guard_time = 1ms;
  /// The least time that the field must stay off.
  Duration reset_time = 5ms;
  /// The reader misses collisions, and receives a bitwise blend of the replies.
  bool blend_collisions = false;
  /// The field follows the transmitter's power, and replies fail more and more often towards its edge.
  bool gradual_edge = false;
};

struct PlacedTag {
  TagSetup tag;
  /// From the reader's antenna, along its axis.
  double distance_cm = 2;
  /// The tag gets this share of the power that a well-tuned one would.
  double coupling = 1;
};

struct BenchSetup {
  Duration usb_round_trip = 250us;
  /// For everything arbitrary. It is mixed into the seeds of the tags and sensors.
  std::uint64_t seed = 1;
  AdapterSetup adapter;
  ReaderSetup reader;
  FieldSetup field;
  /// One default tag. Clear it for an empty field.
  std::vector<PlacedTag> tags = std::vector<PlacedTag>(1);
  WiringSetup wiring;
  WiredSetup wired;
  /// The first bytes of the flash chip.
  Bytes flash;
};

}  // namespace cellbench::sim
