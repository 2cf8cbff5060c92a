#include "daemon/readout/recovery.hpp"

#include <algorithm>

#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/chips/ncx3320/chip.hpp"
#include "hil_adapters/chips/ntag5/harvesting.hpp"

namespace cellbench::readout {
namespace {

constexpr Duration adapter_poll_interval = 100ms;
constexpr int most_doublings = 6;

bool is_one_of(const Error& error, std::initializer_list<ErrorCode> codes) {
  return std::ranges::count(codes, error.code()) > 0;
}

/// The tag may well be powered and selected still. If it is not, the next attempt shows that.
bool is_lost_frame(const Error& error) { return is_one_of(error, {errors::tag_silent, errors::bad_reply}); }

/// The adapter is there, but it or the reader is in no known state.
bool is_upset_bench(const Error& error) {
  return is_one_of(error, {errors::adapter_timeout, errors::reader_silent});
}

}  // namespace

bool is_passing_fault(const Error& error) {
  return is_lost_frame(error) ||
         is_one_of(error, {errors::tag_lost, errors::tag_reset, errors::tag_refused, errors::tag_collision,
                           errors::field_too_weak, errors::vcc_missing, errors::sensor_absent,
                           errors::i2c_failed, errors::sensor_reset, errors::bad_reading,
                           errors::bad_calibration, errors::wrong_sensor});
}

void Recovery::prepare_retry(Trouble& trouble, std::optional<Uid> uid, const Error& error) {
  const bool unplugged = error.code() == errors::adapter_lost;
  const bool bench_failed = unplugged || is_upset_bench(error);
  if (!bench_failed && !is_passing_fault(error)) throw Error(error);
  if (!trouble.incident) trouble.incident = Incident{.cause = error, .uid = uid};

  // This comes before giving up too, since a later step must not use what may be another tag by then.
  if (bench_failed) {
    note_loss(trouble);
    drop_field();
  } else if (uid && (!is_lost_frame(error) || trouble.spent > 0)) {
    note_loss(trouble);
    session_.suspend(*uid);
  }

  if (bench_failed && !policy_.reopen) throw Error(error);
  if (!unplugged) {
    if (trouble.spent == policy_.retries) {
      if (trouble.spent == 0) throw Error(error);
      fail(error.code(), "{} Gave up after {} attempts in {:.0f} ms.", error.what(), trouble.spent + 1,
           to_ms(clock_.now() - trouble.since));
    }
    // A restart frees a held I2C bus. It costs every other tag its power, and brings back none that is gone.
    const bool spare_others = error.code() == errors::tag_lost && session_.field().tags().uids.size() > 1;
    if (trouble.spent > 0 && !spare_others) drop_field();
    sleep(policy_.pause * (1 << std::min(trouble.spent++, most_doublings)));
  }
  if (bench_failed) await_adapter(trouble, error);
  ++trouble.incident->retries;
  ++counts_.retries;
}

void Recovery::await_adapter(Trouble& trouble, const Error& cause) {
  if (!trouble.adapter_deadline) trouble.adapter_deadline = clock_.now() + policy_.wait_for_adapter;
  std::optional<Error> latest;
  if (cause.code() == errors::adapter_lost) latest = cause;
  while (true) {
    if (latest) {
      if (policy_.wait_for_adapter == Duration::zero()) throw Error(*latest);
      const Duration left = *trouble.adapter_deadline - clock_.now();
      if (left <= Duration::zero()) {
        fail(errors::adapter_lost, "The adapter was not back within {:g} s: {}",
             to_seconds(policy_.wait_for_adapter), latest->what());
      }
      sleep(std::min(left, adapter_poll_interval));
    }
    try {
      policy_.reopen();
      trouble.incident->adapter_reopened = true;
      return;
    } catch (const Error& error) {
      // Just after a replug the device may be missing, not yet ours by udev's rules, or still starting.
      if (error.code().blame != Blame::bench) throw;
      latest = error;
    }
  }
}

void Recovery::note_loss(Trouble& trouble) {
  if (!std::exchange(trouble.lost, true)) ++counts_.losses;
}

void Recovery::drop_field() {
  try {
    session_.rest();
  } catch (const Error& error) {
    // The handles have ended all the same, and the next attempt meets a lasting failure again.
    if (error.code().blame != Blame::bench) throw;
  }
}

void Recovery::sleep(Duration time) {
  if (policy_.sleep) return policy_.sleep(time);
  clock_.sleep_for(time);
}

void Recovery::finish(Trouble& trouble) {
  trouble.incident->gap = clock_.now() - trouble.since;
  if (policy_.on_recovered) policy_.on_recovered(*trouble.incident);
}

}  // namespace cellbench::readout
