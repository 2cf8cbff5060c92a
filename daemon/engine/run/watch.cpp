#include "daemon/engine/run/watch.hpp"

#include <algorithm>
#include <utility>

#include "daemon/engine/scenario/language.hpp"

namespace cellbench::engine {

Watch::Limit::Limit(Watch& watch, std::optional<Duration> length, std::string_view name)
    : watch_(watch), outer_(watch.deadline_) {
  if (!length) return;
  const Duration end = watch.bench_.clock().now() + *length;
  if (!outer_ || end < outer_->end) watch.deadline_ = Deadline{end, *length, name};
}

Watch::Shield::Shield(Watch& watch)
    : watch_(watch),
      is_inner_(std::exchange(watch.shielded_, true)),
      outer_(std::exchange(watch.deadline_, std::nullopt)) {
  if (!is_inner_) watch.stop_.hold();
}

Watch::Shield::~Shield() {
  watch_.deadline_ = outer_;
  watch_.shielded_ = is_inner_;
  if (!is_inner_) watch_.stop_.release();
}

void Watch::check() {
  stop_.check();
  background_due_ = bench_.tend();
  check_time();
}

void Watch::check_time() const {
  if (!deadline_ || bench_.clock().now() <= deadline_->end) return;
  fail(errors::step_timeout, "{} of {:g} s has passed. Find what was slow, or allow more time.",
       deadline_->name, to_seconds(deadline_->length));
}

void Watch::sleep(Duration time) {
  bus::Clock& clock = bench_.clock();
  const Duration end = clock.now() + time;
  // Loading refuses what is planned to take so long. Retries and computed waits can still get here. The
  // margin is for the work between planned waits, and ends just short of the 10^18 ns that a journal may
  // hold.
  constexpr std::chrono::days margin{70};
  if (end > scenario_time_max + margin) fail(errors::repeat_limit, "{}", too_much_time_advice());
  for (check(); clock.now() < end; check()) {
    clock.sleep_until(
        std::min({end, deadline_ ? deadline_->end + Duration(1) : end, background_due_.value_or(end)}));
  }
}

std::optional<Duration> Watch::time_left() const {
  if (!deadline_) return std::nullopt;
  return deadline_->end - bench_.clock().now();
}

bool Repeater::next() {
  constexpr std::uint64_t idle_passes_max = 3;
  const Repetition repeat = step_.repeat.value_or(Repetition{});
  const Duration now = clock_.now();
  if (begun_ > 0 && (repeat.time ? now - start_ >= *repeat.time : begun_ >= repeat.count)) return false;
  idle_passes_ = repeat.time && begun_ > 0 && now == pass_start_ ? idle_passes_ + 1 : 0;
  if (idle_passes_ == idle_passes_max) {
    fail(errors::repeat_limit,
         "{}: this takes no time on the bench's clock, so the repeat would never end. Repeat it by count, or "
         "in a block with a wait.",
         step_.position.text());
  }
  pass_start_ = now;
  ++begun_;
  return true;
}

}  // namespace cellbench::engine
