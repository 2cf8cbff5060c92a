// The air between the reader and its tags: power, the timing of ISO 15693, and collisions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/virtual/air.hpp"
#include "hil_adapters/virtual/setup.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

class ReaderDraw;

inline constexpr double out_of_range_cm = 100;

/// What a tag can draw from the field at that distance.
double available_power_mw(double distance_cm);

/// A reply as it reaches the reader's antenna.
struct Reception {
  Bytes frame;  ///< With its CRC.
  Duration start{};
  ReplyRate rate = ReplyRate::high;
  bool two_subcarriers = false;
  /// The first bit in which overlapping replies differ.
  std::optional<std::size_t> collision_bit;
  /// The frame ends in no proper EOF.
  bool bad_framing = false;

  /// The instant at which the SOF and the first `bits` have passed.
  Duration after_bits(std::size_t bits) const;
  /// When the load modulation begins.
  Duration first_pulse() const;
  Duration end() const;
};

/// Where faults are injected. Each call may alter the frame, and drops it by returning false.
class AirFaults {
 public:
  virtual ~AirFaults() = default;
  /// Comes before whatever the field does at `now`, so that tags can be moved at the right time.
  virtual void advance(Duration /*now*/) {}
  /// Before any tag hears it. `frame` has its CRC, and is empty for a bare EOF.
  virtual bool pass_request(Duration /*start*/, Bytes& /*frame*/) { return true; }
  /// The tags have acted on the request that ended at `end`. False silences them.
  virtual bool after_request(Duration /*end*/) { return true; }
  /// After the replies of all tags have been combined.
  virtual bool pass_reply(Reception& /*reply*/) { return true; }
};

/// Sees what the tags themselves do, whatever becomes of their replies.
class AirWitness {
 public:
  virtual ~AirWitness() = default;
  /// Both frames have their CRC.
  virtual void answered(std::size_t tag, const AirRequest& request, ByteView reply) = 0;
};

/// How the reader's transmitter and receiver are set.
struct RadioState {
  /// The carrier's amplitude, as a share of the most that the reader can give.
  double amplitude = 1;
  /// The receiver hears this much better than with NXP's settings for ISO 15693.
  double sensitivity_db = 0;
};

class Field {
 public:
  Field(const FieldSetup& setup, Violations& violations, std::uint64_t seed = 1)
      : setup_(setup), violations_(violations), random_(seed, "edge of the field") {}

  /// While the field is on, the tag has no power until it is moved.
  void add(AirTarget& tag, double distance_cm, double coupling = 1) {
    tags_.push_back({&tag, distance_cm, coupling});
  }
  void move(Duration now, std::size_t index, double distance_cm);
  /// Holds a tag at another distance than its own, or with nothing puts it back.
  void displace(Duration now, std::size_t index, std::optional<double> distance_cm);
  double distance_cm(std::size_t index) const { return tags_.at(index).distance_cm; }
  void set_faults(AirFaults* faults) { faults_ = faults; }
  void set_witness(AirWitness* witness) { witness_ = witness; }
  /// Called before a tag hears of anything at that time, so that a host on its wired side can catch up.
  void set_before_event(std::function<void(Duration)> call) { before_event_ = std::move(call); }

  /// From now on the reader's current goes there. It must outlive the field's use.
  void set_draw(Duration now, ReaderDraw& draw);

  void set_radio(Duration now, const RadioState& radio);
  void set_carrier(Duration now, bool on);
  bool on() const { return on_; }

  /// Called once a request has ended. Null for silence; otherwise valid until the next call.
  const Reception* transmit(const AirRequest& request);

 private:
  struct Occupant {
    AirTarget* tag;
    double distance_cm;
    double coupling;
    std::optional<double> displaced_cm;
    std::optional<std::uint64_t> bystander_uid;
  };

  double power_mw(const Occupant& occupant) const;
  void supply(const Occupant& occupant);
  bool reply_fails(const Occupant& occupant);
  double carrier_amperes() const;
  bool keeps_the_pauses(const AirRequest& request);
  bool collect_replies(const AirRequest& request);
  void overlay(const AirReply& reply, Duration start);

  FieldSetup setup_;
  Violations& violations_;
  std::vector<Occupant> tags_;
  SeededRandom random_;
  RadioState radio_;
  ReaderDraw* draw_ = nullptr;
  AirFaults* faults_ = nullptr;
  AirWitness* witness_ = nullptr;
  std::function<void(Duration)> before_event_;

  bool on_ = false;
  std::optional<Duration> switched_at_;
  Duration latest_{};  ///< Tags must hear of events in order of time.
  std::optional<Duration> reply_end_;
  Duration empty_slot_end_{};
  bool in_inventory_ = false;
  Bytes altered_request_;
  Reception reception_;
};

}  // namespace cellbench::sim
