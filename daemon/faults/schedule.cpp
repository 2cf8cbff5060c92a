#include "daemon/faults/schedule.hpp"

#include <algorithm>

namespace cellbench::faults {

Armed::Armed(const Fault& fault, Duration now)
    : fault_(fault),
      triggers_(fault.seed, "fault triggers"),
      effects_(fault.seed, "fault effects"),
      opens_at_(now + fault.after) {}

bool Armed::starts_by_clock() const {
  return info(fault_.kind).is_state && !fault_.transfer && !fault_.rate && !fault_.command;
}

Duration Armed::next_change() const {
  if (active_) return ends_at_;
  return strikes_ == 0 && starts_by_clock() ? opens_at_ : Duration::max();
}

void Armed::change() {
  if (active_) {
    active_ = hits_ = false;
  } else {
    strike(opens_at_);
  }
}

void Armed::count(Duration now, ByteView request) {
  hits_ = false;
  if (now < opens_at_) return;
  if (active_ && (struck_transfers_ == fault_.for_transfers || now >= ends_at_)) active_ = false;
  if (fault_.command && (request.size() < 2 || request[1] != *fault_.command)) {
    hits_ = active_ && info(fault_.kind).is_state;
    return;
  }
  ++counted_;
  if (!active_ && triggers()) strike(now);
  hits_ = active_;
  if (active_) ++struck_transfers_;
}

bool Armed::triggers() {
  if (counted_ < fault_.transfer.value_or(1)) return false;
  return fault_.rate ? triggers_.uniform() < *fault_.rate : strikes_ == 0;
}

void Armed::strike(Duration now) {
  active_ = true;
  ++strikes_;
  struck_transfers_ = 0;
  choice_ = effects_.next();
  ends_at_ = fault_.for_time ? now + *fault_.for_time : Duration::max();
}

Armed* Schedule::hit(Kind kind) {
  const auto found = std::ranges::find_if(
      faults_, [&](const Armed& each) { return each.hits() && each.fault().kind == kind; });
  return found == faults_.end() ? nullptr : &*found;
}

bool Schedule::any_hit() const { return std::ranges::any_of(faults_, &Armed::hits); }

bool Schedule::active(Kind kind) const {
  return std::ranges::any_of(faults_,
                             [&](const Armed& each) { return each.active() && each.fault().kind == kind; });
}

Armed* Schedule::first_change(Duration until) {
  const auto first = std::ranges::min_element(faults_, {}, &Armed::next_change);
  return first != faults_.end() && first->next_change() <= until ? &*first : nullptr;
}

}  // namespace cellbench::faults
