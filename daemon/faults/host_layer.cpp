#include "daemon/faults/host_layer.hpp"

#include <utility>

namespace cellbench::faults {

HostLayer::HostLayer(bench::ReaderDevice& reader, bus::Clock& clock, const StopFlag& stop,
                     Disturbed disturbed)
    : Layer(std::move(disturbed)), air_(reader.air()), clock_(clock), stop_(stop) {
  air_.route(this);
}

HostLayer::~HostLayer() { air_.route(nullptr); }

void HostLayer::synchronise() {
  const auto follow = [this](Duration /*time*/) { cut_field(schedule_.active(Kind::field_cut)); };
  schedule_.advance(clock_.now(), follow);
  follow(clock_.now());
}

void HostLayer::cut_field(bool cut) {
  if (cut == cut_) return;
  if (cut) {
    air_.require(iso15693::Ability::field_control, "The fault `field_cut`");
    wanted_on_ = air_.direct().field_is_on();
    air_.direct().field_off();
  } else if (wanted_on_) {
    air_.direct().field_on();
  }
  cut_ = cut;
  disturbed_(clock_.now());
}

void HostLayer::field_on() {
  synchronise();
  wanted_on_ = true;
  if (!cut_) air_.direct().field_on();
}

void HostLayer::field_off() {
  wanted_on_ = false;
  air_.direct().field_off();
}

bool HostLayer::field_is_on() const { return cut_ ? wanted_on_ : air_.direct().field_is_on(); }

HostLayer::Effects HostLayer::count(const iso15693::Exchange& exchange) {
  for (Armed& each : schedule_.faults()) each.count(clock_.now(), exchange.request);
  const Armed* const delay = schedule_.hit(Kind::delay);
  return {.field_cut = schedule_.hit(Kind::field_cut) != nullptr,
          .request_lost = schedule_.hit(Kind::request_lost) != nullptr,
          .reply_lost = schedule_.hit(Kind::reply_lost) != nullptr,
          .reply_corrupted = schedule_.hit(Kind::reply_corrupted) != nullptr,
          .delay = delay != nullptr ? delay->fault().delay : Duration()};
}

void HostLayer::run(Exchanges exchanges) {
  synchronise();
  effects_.clear();
  for (const iso15693::Exchange& exchange : exchanges) effects_.push_back(count(exchange));
  for (std::size_t first = 0; first < exchanges.size();) {
    std::size_t end = first;
    while (end < exchanges.size() && effects_[end] == Effects()) ++end;
    if (end > first) {
      cut_field(false);
      run_part(exchanges, first, end);
    }
    if (end < exchanges.size()) run_struck(exchanges, end, effects_[end]);
    first = end + 1;
  }
}

void HostLayer::run_part(Exchanges all, std::size_t first, std::size_t end) {
  if (first == 0) return air_.direct().run(all.first(end));
  // An exchange may wait for one before the cut, which the reader knows nothing of. So what follows a cut
  // goes one by one, and the host does the waiting.
  for (iso15693::Exchange& exchange : all.subspan(first, end - first)) {
    if (const auto& wait = exchange.not_before) clock_.sleep_until(all[wait->exchange].ended + wait->delay);
    iso15693::Exchange alone = exchange;
    alone.not_before.reset();
    air_.direct().run_one(alone);
    alone.not_before = exchange.not_before;
    exchange = std::move(alone);
  }
}

void HostLayer::run_struck(Exchanges all, std::size_t index, const Effects& effects) {
  using iso15693::Outcome;
  iso15693::Exchange& exchange = all[index];
  stop_.check();
  disturbed_(clock_.now());
  cut_field(effects.field_cut);
  clock_.sleep_for(effects.delay);
  if (effects.field_cut || effects.request_lost) {
    exchange.started = clock_.now();
    clock_.sleep_for(iso15693::request_time(exchange.request.size()) + iso15693::t3 +
                     exchange.reply_delay_limit);
    exchange.ended = clock_.now();
    exchange.outcome = Outcome::no_reply;
  } else {
    run_part(all, index, index + 1);
    if (effects.reply_corrupted && exchange.outcome == Outcome::ok) exchange.outcome = Outcome::crc_error;
    if (effects.reply_lost) exchange.outcome = Outcome::no_reply;
  }
  if (exchange.outcome != Outcome::ok) exchange.reply.clear();
}

}  // namespace cellbench::faults
