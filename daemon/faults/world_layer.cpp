#include "daemon/faults/world_layer.hpp"

#include <utility>

namespace cellbench::faults {
namespace {

constexpr double counterfeit_warmer_by_k = 20;

/// Another tag's load modulation adds to the reply's, from some bit on.
void add_collision(sim::Reception& reply, SeededRandom& random) {
  const std::uint64_t bit = random.below(8 * reply.frame.size());
  for (std::size_t i = bit / 8; i < reply.frame.size(); ++i) reply.frame[i] |= random.byte();
  reply.collision_bit = bit;
}

void add_sensor_fault(sim::SensorFaults& faults, const Armed& armed) {
  const Kind kind = armed.fault().kind;
  if (kind == Kind::sensor_nak) faults.address_nak = true;
  if (kind == Kind::data_nak) faults.data_nak = true;
  if (kind == Kind::stuck_value) faults.stuck = true;
  if (kind == Kind::bad_calibration) faults.blank_word = armed.choice();
  if (kind == Kind::wrong_calibration) faults.wrong_bit = armed.choice();
  if (kind == Kind::i2c_bit_flip && armed.hits()) faults.flipped_bit = armed.choice();
}

}  // namespace

WorldLayer::WorldLayer(sim::VirtualBench& simulation, const bus::Clock& clock, Disturbed disturbed)
    : Layer(std::move(disturbed)), simulation_(simulation), field_(simulation.field()), clock_(clock) {
  field_.set_faults(this);
}

WorldLayer::~WorldLayer() { field_.set_faults(nullptr); }

WorldLayer::Subject& WorldLayer::subject(std::size_t index) {
  sim::Ntag5& tag = simulation_.tag(index);
  return subjects_.try_emplace(index, Subject{.tag = &tag}).first->second;
}

/// It copies all that the host has seen so far, but for the signature.
std::size_t WorldLayer::counterfeit_of(std::size_t index) {
  Subject& original = subject(index);
  if (!original.counterfeit) {
    sim::TagSetup copy = original.tag->setup();
    copy.state = sim::TagState::master;
    copy.signature.back() ^= 0x01;
    copy.seed = ~copy.seed;
    if (copy.sensor) copy.sensor->temperature_c += counterfeit_warmer_by_k;
    original.counterfeit = simulation_.add_counterfeit(copy);
  }
  return *original.counterfeit;
}

void WorldLayer::arm(const Fault& fault, Duration now) {
  Fault complete = fault;
  if (fault.tag < simulation_.tag_count()) subject(fault.tag);
  if (fault.kind == Kind::tag_swapped && !fault.replacement) complete.replacement = counterfeit_of(fault.tag);
  if (complete.replacement) subject(*complete.replacement);
  Layer::arm(complete, now);
}

void WorldLayer::synchronise() {
  simulation_.field();  // Lets the reader finish what it has begun.
  advance(clock_.now());
  apply_states(clock_.now());
}

void WorldLayer::advance(Duration now) {
  schedule_.advance(now, [this](Duration time) {
    disturbed_(time);
    apply_states(time);
  });
}

std::optional<double> WorldLayer::displacement(std::size_t index) const {
  std::optional<double> distance_cm;
  for (const Armed& each : schedule_.faults()) {
    if (!each.active()) continue;
    const Fault& fault = each.fault();
    if (fault.tag == index) {
      if (fault.kind == Kind::tag_removed || fault.kind == Kind::tag_swapped) return sim::out_of_range_cm;
      if (fault.kind == Kind::tag_moved) distance_cm = fault.distance_cm;
    }
    if (fault.replacement == index) distance_cm = field_.distance_cm(fault.tag);
  }
  return distance_cm;
}

void WorldLayer::apply_states(Duration now) {
  for (const auto& [index, each] : subjects_) {
    field_.displace(now, index, displacement(index));
    sim::SensorFaults sensor_faults;
    bool held = false;
    for (const Armed& armed : schedule_.faults()) {
      if (!armed.active() || armed.fault().tag != index) continue;
      add_sensor_fault(sensor_faults, armed);
      held = held || armed.fault().kind == Kind::bus_held;
    }
    each.tag->hold_bus(held);
    if (sim::Bmp180* const sensor = each.tag->sensor()) sensor->set_faults(sensor_faults);
  }
}

bool WorldLayer::pass_request(Duration start, Bytes& frame) {
  for (Armed& each : schedule_.faults()) {
    if (each.fault().kind != Kind::torn_write) each.count(start, frame);
  }
  apply_states(start);
  for (auto& [index, each] : subjects_) each.eeprom_writes = each.tag->eeprom_writes();
  for (Armed& each : schedule_.faults()) {
    const Fault& fault = each.fault();
    if (!each.hits() || fault.kind == Kind::torn_write) continue;
    disturbed_(start);
    if (fault.kind == Kind::request_bit_flip) each.random().flip_a_bit(frame);
    if (fault.kind == Kind::brown_out) subjects_.at(fault.tag).tag->brown_out(start);
    if (fault.kind != Kind::sensor_brown_out) continue;
    if (sim::Bmp180* const sensor = subjects_.at(fault.tag).tag->sensor()) sensor->brown_out(start);
  }
  return true;
}

bool WorldLayer::after_request(Duration end) {
  bool torn = false;
  for (Armed& each : schedule_.faults()) {
    if (each.fault().kind != Kind::torn_write) continue;
    const Subject& written = subjects_.at(each.fault().tag);
    if (written.tag->eeprom_writes() == written.eeprom_writes) continue;
    each.count(end, {});
    if (!each.hits()) continue;
    disturbed_(end);
    written.tag->brown_out(end);
    torn = true;
  }
  return !torn;
}

bool WorldLayer::pass_reply(sim::Reception& reply) {
  if (Armed* const flip = schedule_.hit(Kind::bit_flip)) flip->random().flip_a_bit(reply.frame);
  if (Armed* const other = schedule_.hit(Kind::collision)) add_collision(reply, other->random());
  if (Armed* const noise = schedule_.hit(Kind::jamming)) {
    noise->random().fill(reply.frame);
    reply.bad_framing = true;
  }
  if (Armed* const cut = schedule_.hit(Kind::reply_cut)) {
    reply.frame.resize(cut->random().below(reply.frame.size()));
    // The silence after the last bit may pass for an EOF.
    reply.bad_framing = reply.bad_framing || cut->random().below(2) == 0;
    if (reply.collision_bit >= 8 * reply.frame.size()) reply.collision_bit.reset();
  }
  if (const Armed* const late = schedule_.hit(Kind::reply_late)) {
    reply.start += late->fault().delay;
    disturbed_(reply.end());
  }
  return true;
}

}  // namespace cellbench::faults
