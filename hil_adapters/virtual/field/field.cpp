#include "hil_adapters/virtual/field/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "hil_adapters/virtual/instruments/reader_draw.hpp"

namespace cellbench::sim {
namespace {

/// The model's one calibration: how far the default harvesting current can be drawn.
constexpr double harvest_range_cm = 5.4;
/// A circle with the area of the 65 x 65 mm antenna that NXP's presets are made for.
constexpr double antenna_radius_cm = 3.67;

// Nothing has calibrated these. Half of the replies fail where a tag has this much more power than it needs.
constexpr double edge_margin_db = 3;
constexpr double edge_spread_db = 1;
constexpr double idle_reader_amperes = 0.015;
constexpr double full_carrier_amperes = 0.1;
constexpr double receiver_amperes = 0.003;
/// A request in the 1-out-of-4 code has one pause in every eight slots.
constexpr double paused_share = 1.0 / 8;

// In carrier cycles.
constexpr std::int64_t eof_edge_to_end = 128;  // t1 and t3 count from this long before a request's end.
constexpr std::int64_t t2_least = 4192;
constexpr std::int64_t t1_most = 4384;
constexpr std::int64_t t3_full_modulation = t1_most + 2048;
constexpr std::int64_t t3_shallow_modulation = t1_most + 4096 + std::int64_t{12} * 4096;

constexpr std::int64_t reply_marker_bits = 4;  // A reply's SOF and EOF each last this many bits.
constexpr std::uint8_t inventory_request_flag = 0x04;

std::int64_t reply_bit_cycles(const Reception& reply) {
  const std::int64_t high_rate = reply.two_subcarriers ? 508 : 512;
  if (reply.rate == ReplyRate::low) return 4 * high_rate;
  return reply.rate == ReplyRate::fast ? high_rate / 2 : high_rate;
}

/// The UID that a request names, or 0 for the selected tag. Nothing if it may concern any tag.
std::optional<std::uint64_t> addressee_of(ByteView frame) {
  constexpr std::uint8_t for_selected = 0x10, for_uid = 0x20, extended_system_info = 0x3B,
                         first_custom = 0xA0;
  constexpr std::size_t shortest_addressed = 12;
  if (frame.empty()) return std::nullopt;
  const int mode = frame[0] & (inventory_request_flag | for_selected | for_uid);
  if (mode == for_selected) return 0;
  if (mode != for_uid || frame.size() < shortest_addressed) return std::nullopt;
  const std::size_t first = frame[1] == extended_system_info || frame[1] >= first_custom ? 3 : 2;
  std::uint64_t uid = 0;
  for (std::size_t index = 0; index < sizeof uid; ++index)
    uid |= std::uint64_t{frame[first + index]} << (8 * index);
  // A tag that restarts may come back hidden, under a UID that has no type or serial number.
  constexpr std::uint64_t serial_bits = 0x0000'FFFF'FFFF'0000;
  return (uid & serial_bits) == 0 ? std::nullopt : std::optional(uid);
}

double field_microseconds(Duration time) { return to_ms(time) * 1000; }

}  // namespace

double available_power_mw(double distance_cm) {
  // On a loop's axis H falls as (1 + (d/r)^2)^(-3/2), and a loosely coupled tag's power as H squared.
  const auto spread = [](double d) { return 1 + (d / antenna_radius_cm) * (d / antenna_radius_cm); };
  constexpr double rounding_margin = 1 + 1e-9;  // The range itself is within range.
  return default_harvest_mw * rounding_margin * std::pow(spread(harvest_range_cm) / spread(distance_cm), 3);
}

Duration Reception::after_bits(std::size_t bits) const {
  return start +
         carrier_cycles((reply_marker_bits + static_cast<std::int64_t>(bits)) * reply_bit_cycles(*this));
}

Duration Reception::first_pulse() const {
  return two_subcarriers ? start : start + carrier_cycles(reply_bit_cycles(*this) * 3 / 2);
}

Duration Reception::end() const { return after_bits(8 * frame.size() + reply_marker_bits); }

double Field::power_mw(const Occupant& occupant) const {
  const double full =
      occupant.coupling * available_power_mw(occupant.displaced_cm.value_or(occupant.distance_cm));
  return setup_.gradual_edge ? full * radio_.amplitude * radio_.amplitude : full;
}

bool Field::reply_fails(const Occupant& occupant) {
  if (!setup_.gradual_edge) return false;
  const double margin_db = 10 * std::log10(power_mw(occupant) / tag_operating_mw) + radio_.sensitivity_db;
  return margin_db + edge_spread_db * random_.normal() < edge_margin_db;
}

double Field::carrier_amperes() const { return on_ ? full_carrier_amperes * radio_.amplitude : 0; }

void Field::set_draw(Duration now, ReaderDraw& draw) {
  draw_ = &draw;
  draw.change(now, idle_reader_amperes + carrier_amperes());
}

void Field::set_radio(Duration now, const RadioState& radio) {
  const double before = carrier_amperes();
  const double old_amplitude = std::exchange(radio_, radio).amplitude;
  if (!on_ || old_amplitude == radio.amplitude) return;
  if (draw_ != nullptr) draw_->change(now, carrier_amperes() - before);
  if (!setup_.gradual_edge) return;
  latest_ = std::max(latest_, now);
  for (const Occupant& occupant : tags_) supply(occupant);
}

void Field::supply(const Occupant& occupant) {
  if (before_event_) before_event_(latest_);
  occupant.tag->set_field(latest_, on_ ? power_mw(occupant) : 0);
}

void Field::move(Duration now, std::size_t index, double distance_cm) {
  tags_.at(index).distance_cm = distance_cm;
  latest_ = std::max(latest_, now);
  supply(tags_[index]);
}

void Field::displace(Duration now, std::size_t index, std::optional<double> distance_cm) {
  if (std::exchange(tags_.at(index).displaced_cm, distance_cm) == distance_cm) return;
  latest_ = std::max(latest_, now);
  supply(tags_[index]);
}

void Field::set_carrier(Duration now, bool on) {
  if (on == on_) return;
  if (faults_) faults_->advance(now);
  if (on && switched_at_ && now - *switched_at_ < setup_.reset_time) {
    violations_.add(
        now, "field_reset_time",
        fmt::format("the field was off for {:.0f} us; tags need {:.0f} us to be sure to reset",
                    field_microseconds(now - *switched_at_), field_microseconds(setup_.reset_time)));
  }
  const double before = carrier_amperes();
  on_ = on;
  if (draw_ != nullptr) draw_->change(now, carrier_amperes() - before);
  switched_at_ = now;
  latest_ = std::max(latest_, now);
  reply_end_.reset();
  empty_slot_end_ = {};
  in_inventory_ = false;
  for (const Occupant& occupant : tags_) supply(occupant);
}

bool Field::keeps_the_pauses(const AirRequest& request) {
  if (const Duration since = request.start - switched_at_.value_or(Duration{}); since < setup_.guard_time) {
    violations_.add(request.start, "field_guard_time",
                    fmt::format("a request began {:.0f} us after field on; tags need {:.0f} us",
                                field_microseconds(since), field_microseconds(setup_.guard_time)));
    return false;
  }
  if (reply_end_ && request.start - *reply_end_ < carrier_cycles(t2_least)) {
    violations_.add(request.start, "t2",
                    fmt::format("a request began {:.1f} us after the end of a reply; t2 is at least 309.1 us",
                                field_microseconds(request.start - *reply_end_)));
    return false;
  }
  if (request.start < empty_slot_end_) {
    violations_.add(request.start, "t3",
                    fmt::format("an empty inventory slot was closed {:.1f} us before t3 had passed",
                                field_microseconds(empty_slot_end_ - request.start)));
    return false;
  }
  return true;
}

const Reception* Field::transmit(const AirRequest& request) {
  if (!on_ || !keeps_the_pauses(request)) return nullptr;
  if (!request.frame.empty()) in_inventory_ = (request.frame[0] & inventory_request_flag) != 0;
  if (draw_ != nullptr && request.full_modulation)
    draw_->pulse(request.start, request.end, -paused_share * carrier_amperes());

  AirRequest heard = request;
  bool arrives = true;
  if (faults_) {
    faults_->advance(request.start);
    altered_request_.assign(request.frame.begin(), request.frame.end());
    arrives = faults_->pass_request(request.start, altered_request_);
    heard.frame = altered_request_;
  }
  latest_ = std::max(latest_, request.end);
  if (before_event_) before_event_(request.end);
  const bool answered = arrives && collect_replies(heard);
  const bool silenced = faults_ != nullptr && !faults_->after_request(request.end);
  if (!answered || silenced) {
    const std::int64_t t3 = request.full_modulation ? t3_full_modulation : t3_shallow_modulation;
    if (in_inventory_) empty_slot_end_ = request.end + carrier_cycles(t3 - eof_edge_to_end);
    return nullptr;
  }
  if (faults_) {
    // The reader cannot keep its distance from a reply that it does not hear, so t2 follows what it hears.
    if (!faults_->pass_reply(reception_)) return nullptr;
  }
  reply_end_ = reception_.end();
  if (draw_ != nullptr) draw_->pulse(reception_.start, *reply_end_, receiver_amperes);
  return &reception_;
}

bool Field::collect_replies(const AirRequest& request) {
  bool any = false;
  bool damaged = false;
  const std::optional<std::uint64_t> addressee = addressee_of(request.frame);
  for (std::size_t index = 0; index < tags_.size(); ++index) {
    Occupant& occupant = tags_[index];
    if (addressee && occupant.bystander_uid && *occupant.bystander_uid != *addressee) continue;
    const std::optional<AirReply> reply = occupant.tag->receive(request);
    occupant.bystander_uid = occupant.tag->bystander_uid(request.end);
    if (!reply) continue;
    if (witness_) witness_->answered(index, request, reply->frame);
    if (reply_fails(occupant)) {
      if (random_.below(2) == 0) continue;
      damaged = true;
    }
    const Duration start =
        request.end + carrier_cycles(setup_.t1_cycles - eof_edge_to_end) + reply->extra_delay;
    if (any) {
      overlay(*reply, start);
      continue;
    }
    any = true;
    reception_.frame.assign(reply->frame.begin(), reply->frame.end());
    reception_.start = start;
    reception_.rate = reply->rate;
    reception_.two_subcarriers = reply->two_subcarriers;
    reception_.collision_bit.reset();
    reception_.bad_framing = false;
  }
  if (damaged) random_.flip_a_bit(reception_.frame);
  if (setup_.blend_collisions) reception_.collision_bit.reset();
  return any;
}

void Field::overlay(const AirReply& reply, Duration start) {
  Bytes& frame = reception_.frame;
  const auto collide_at = [this](std::size_t bit) {
    reception_.collision_bit = std::min(bit, reception_.collision_bit.value_or(bit));
  };
  if (start != reception_.start) {
    // Out of step, the two make one long frame that cannot be decoded.
    const Duration end = std::max(reception_.end(), start + (reception_.end() - reception_.start));
    reception_.start = std::min(start, reception_.start);
    while (reception_.end() < end) frame.push_back(0xFF);
    reception_.bad_framing = true;
    collide_at(0);
  }
  const std::size_t common = std::min(frame.size(), reply.frame.size());
  for (std::size_t i = 0; i < common; ++i) {
    const auto difference = static_cast<std::uint8_t>(frame[i] ^ reply.frame[i]);
    if (difference != 0) collide_at(8 * i + static_cast<std::size_t>(std::countr_zero(difference)));
    frame[i] |= reply.frame[i];
  }
  if (frame.size() != reply.frame.size()) collide_at(8 * common);
  append(frame, reply.frame.subspan(common));
}

}  // namespace cellbench::sim
