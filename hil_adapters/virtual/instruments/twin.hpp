// The virtual twins of lab instruments, and the world that they share.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

class Climate;
class ReaderDraw;

/// The air in a chamber, and the current that a reader draws. The twins and the virtual readers of one bench
/// share a world and a clock. All of it is lazy: time that passes costs nothing.
class LabWorld {
 public:
  explicit LabWorld(std::uint64_t seed = 1);
  ~LabWorld();

  /// Hands in what a real chamber or thermometer has read. The air and all that is in it have that
  /// temperature at once, since the real device has had its own lag.
  void follow(Duration now, double celsius);

  std::uint64_t seed() const { return seed_; }
  /// The twins note here what a manual forbids, such as a command that comes too soon.
  Violations& violations() { return violations_; }
  Climate& climate() { return *climate_; }
  ReaderDraw& reader_draw() { return *reader_draw_; }

  /// The meter's leads are on channel 1 of the supply that was last set.
  struct Output {
    double volts = 0;
    double amperes = 0;
  };
  Output& supply_output() { return supply_output_; }

 private:
  std::uint64_t seed_;
  Violations violations_;
  std::unique_ptr<Climate> climate_;
  std::unique_ptr<ReaderDraw> reader_draw_;
  Output supply_output_;
};

/// Gives a bench its one world: `bench.part<sim::SharedWorld>().world`. Whoever uses the world keeps a copy
/// of the pointer. The virtual readers join it when they are opened.
struct SharedWorld {
  template <typename Bench>
    requires requires(Bench& bench) { bench.seed(); }
  explicit SharedWorld(Bench& bench) : world(std::make_shared<LabWorld>(bench.seed())) {}

  std::shared_ptr<LabWorld> world;
};

/// An instrument as its cable sees it. Calls come in order of time, and none is needed while time passes.
class Twin {
 public:
  virtual ~Twin() = default;

  /// Takes bytes from the host. They may hold a part of a message, or several.
  virtual void write(Duration now, ByteView bytes) = 0;
  /// Gives the bytes that are due by `now`, each once. They may be a part of a reply, or several.
  virtual Bytes read(Duration now) = 0;
  /// Tells when `read` next has bytes, which may be in the past. It is empty if the twin will stay silent.
  virtual std::optional<Duration> next_due() const = 0;
  /// The host has closed the connection. Half a message and unread replies are lost, and settings stay.
  virtual void disconnect(Duration now) = 0;
};

struct TwinSetup {
  /// One of `twin_models()`.
  std::string model;

  // These are for the chambers.
  /// Modbus TCP has a header, and RTU a CRC. An F4 has RTU only, so TCP stands for a gateway before it.
  enum class Framing : std::uint8_t { tcp, rtu } framing = Framing::tcp;
  /// An F4T's registers. Map 2 is the F4's.
  enum class Map : std::uint8_t { map1, map2, cascade } map = Map::map1;
  std::uint8_t modbus_address = 1;
  bool low_word_first = true;
  /// The unit on the wire, which a driver must read from the unit's register.
  bool fahrenheit = true;
  /// The chamber heats and cools only while event 1 is on. The event is off at first.
  bool needs_event = false;

  /// This resistor is on each channel of a supply.
  double load_ohm = 100;
  /// Each reply comes in two pieces, as a network may deliver it.
  bool splits_replies = true;
};

/// Lists keysight-34461a, rigol-dp832, keysight-e36313a, siglent-spd3303x, watlow-f4, watlow-f4t and ppk2.
std::vector<std::string_view> twin_models();

/// Makes an instrument as it is after power-on, or fails with `bad_usage` for an unknown model. From the time
/// that a world has a chamber, its virtual sensors and thermometers are in that chamber.
std::unique_ptr<Twin> make_twin(const TwinSetup& setup, std::shared_ptr<LabWorld> world);

}  // namespace cellbench::sim
