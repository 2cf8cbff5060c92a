#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/virtual/setup.hpp"
#include "hil_adapters/virtual/tag/ntag5.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

class Field;
class I2cWires;
class LabWorld;
class MpsseEngine;
class PinDevice;

/// An FTDI adapter with an NCx3320 on channel A (chip select AD3, PDOWN AD4, IRQ AD5), and tags in its field.
/// Channel B is a wired I2C bus.
///
/// The models are lazy, so whatever looks at them first brings them up to the clock's time. Channels
/// count from 1; one that the chip has no MPSSE for fails with `no_adapter`.
class VirtualBench {
 public:
  VirtualBench(const BenchSetup& setup, bus::VirtualClock& clock);
  ~VirtualBench();

  /// Puts the sensors into the world's chamber, from the time that it has one, and the reader behind its
  /// profiler. The bench leaves the world that it was in.
  void join(std::shared_ptr<LabWorld> world);

  /// From now on the bench's clock follows the host's, for use beside real equipment. It must come before
  /// `link`.
  void keep_real_time();

  bus::MpsseLink& link(int channel = 1);
  /// For a host that models USB itself. It must keep the clock at the times that it gives the engine.
  MpsseEngine& engine(int channel = 1);
  /// Puts another device on a channel's pins. It must outlive the bench's use.
  void attach(int channel, PinDevice& device);
  /// While unplugged, the links fail with `adapter_lost`. Unplugging lets go of the pins.
  void set_plugged(bool plugged);
  std::uint64_t usb_round_trips() const;

  /// For a host without an FTDI adapter: the far ends of its SPI and I2C wires.
  PinDevice& reader_pins();
  I2cWires& wired_bus();
  /// Null if the wired bus has none.
  Bmp180* wired_sensor();

  Violations& violations();
  bool field_on();

  /// It and its tags keep their addresses. The callbacks of AirFaults and AirWitness must not call this
  /// class, so they take what they need beforehand.
  Field& field();

  /// Adds a tag out of every field's range, and returns its index.
  std::size_t add_counterfeit(const TagSetup& setup);
  bool is_counterfeit(std::size_t index) const;

  /// In the order of the setup, then the counterfeits.
  std::size_t tag_count() const;
  Ntag5& tag(std::size_t index);
  /// Null if that tag has none.
  Bmp180* sensor(std::size_t index) { return tag(index).sensor(); }
  /// Those on tags, and the wired one.
  std::vector<Bmp180*> sensors();
  double distance_cm(std::size_t index) const;
  void set_distance_cm(std::size_t index, double distance_cm);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cellbench::sim
