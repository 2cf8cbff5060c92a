#include "daemon/readout/steps/sequence/series.hpp"

#include <algorithm>

namespace cellbench::steps {
namespace {

readout::Sampling sampling_of(const Value& args) {
  readout::Sampling sampling{.pressure = args["pressure"].boolean(),
                             .oversampling = args["oversampling"].as<int>()};
  if (args["verify"].is("each")) sampling.verify = readout::Verify::each;
  if (args["verify"].is("none")) sampling.verify = readout::Verify::none;
  return sampling;
}

std::optional<Duration> period_of(const Value& args) {
  if (args.has("period")) return args["period"].duration();
  if (!args.has("rate")) return std::nullopt;
  return std::chrono::round<Duration>(std::chrono::duration<double>(1 / args["rate"].number()));
}

}  // namespace

Series::Series(StepContext& step)
    : step_(step),
      session_(session_of(step)),
      clock_(step.rig().clock()),
      sampling_(sampling_of(step.args())),
      period_(period_of(step.args())),
      rests_(step.args()["field_off"].boolean()),
      skips_(step.args()["on_loss"].is("skip")),
      recovery_(session_, clock_, policy()),
      power_(bench_of(step).file()["power"]),
      temperature_(step.metric("temperature")),
      pressure_(sampling_.pressure ? &step.metric("pressure") : nullptr),
      sample_time_(step.metric("sample_time")) {
  std::vector<std::string> uids;
  for (const iso15693::Uid uid : named_tags(step, "measure")) {
    turns_.push_back({.probe = {session_, recovery_, "measure", uid, sampling_}});
    uids.push_back(uid.to_string());
  }
  if (turns_.size() == 1) return;
  const Value& overlap = step.args()["overlap"];
  overlaps_ = overlap.is("always") || (overlap.is("auto") && turns_.front().probe.gains_from_overlap());
  step.fact("uids", uids);
  step.fact("overlapped", overlaps_ ? "yes" : "no");
}

readout::RecoveryPolicy Series::policy() {
  readout::RecoveryPolicy policy = recovery_policy(step_);
  policy.retries = step_.args()["retries"].as<int>();
  policy.pause = step_.args()["retry_pause"].duration();
  policy.on_recovered = [this, warn = policy.on_recovered](const readout::Incident& incident) {
    warn(incident);
    step_.metric("recovery_time").add(iteration_, to_ms(incident.gap));
  };
  return policy;
}

void Series::run() {
  try {
    // What the first sample needs is no part of its time, or of the schedule.
    if (!rests_) in_turn([](Turn& turn) { turn.probe.wake(); });
    if (period_) schedule_.emplace(clock_.now(), *period_);
    repeat(step_, [this](std::uint64_t round) { run_round(round); });
  } catch (...) {
    record_totals();
    throw;
  }
  record_totals();
  if (taken_ == 0 && last_loss_) throw Error(*last_loss_);
}

template <typename Action>
void Series::in_turn(const Action& action) {
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    Turn& turn = turns_[i];
    if (turn.failed) continue;
    iteration_ = first_ + i;
    try {
      action(turn);
    } catch (const Error& error) {
      if (!readout::is_passing_fault(error)) throw;
      ++lost_;
      if (!skips_) throw;
      turn.failed = true;
      last_loss_ = error;
      step_.warn(fmt::format("Sample {} is lost ({}): {}", iteration_, error.code().name, error.what()));
    }
  }
}

void Series::run_round(std::uint64_t round) {
  first_ = iteration_ = round * turns_.size();
  if (schedule_) await_slot();
  const Duration start = clock_.now();
  const Duration on_before = session_.field().time_on();
  if (rests_) wake_tags();
  if (overlaps_) {
    in_turn([this](Turn& turn) {
      turn.started = clock_.now();
      turn.probe.start();
    });
  }
  in_turn([this](Turn& turn) {
    const Duration started = turn.started.value_or(clock_.now());
    const readout::Sample sample = turn.probe.sample();
    record(sample, clock_.now() - started);
  });
  for (Turn& turn : turns_) {
    turn.started.reset();
    turn.failed = false;
  }

  const Duration busy = clock_.now() - start;
  if (turns_.size() > 1) step_.metric("round_time").add(first_, to_ms(busy));
  if (power_.present()) record_energy(busy, session_.field().time_on() - on_before);
  if (schedule_) schedule_->finish(clock_.now());
}

void Series::await_slot() {
  if (rests_)
    recovery_.attempt(std::nullopt, [this] {
      session_.rest();
      return true;
    });
  if (const Duration left = schedule_->due() - clock_.now(); left > Duration::zero()) step_.sleep(left);
  step_.metric("jitter").add(first_, to_ms(clock_.now() - schedule_->due()));
}

void Series::wake_tags() {
  const Duration start = clock_.now();
  in_turn([](Turn& turn) { turn.probe.wake(); });
  step_.metric("wake_time").add(first_, to_ms(clock_.now() - start));
}

void Series::record(const readout::Sample& sample, Duration took) {
  ++taken_;
  const reports::Quality quality{.unverified = !sample.verified, .untrusted = !sample.trusted};
  temperature_.add(iteration_, sample.temperature_degc, quality);
  if (pressure_ != nullptr && sample.pressure_pa) pressure_->add(iteration_, *sample.pressure_pa, quality);
  sample_time_.add(iteration_, to_ms(took), quality);
  if (turns_.size() > 1)
    step_.metric("tag").add(iteration_, static_cast<double>(iteration_ - first_ + 1), quality);
}

void Series::record_energy(Duration busy, Duration field_on) {
  const Duration slot = std::max(busy, period_.value_or(busy));
  const Duration on = field_on + (rests_ ? Duration() : slot - busy);
  const double millijoules =
      to_ms(on) * power_["field_on"].number() + to_ms(slot - on) * power_["field_off"].number();
  step_.metric("energy_estimate").add(first_, millijoules / static_cast<double>(turns_.size()));
}

void Series::record_totals() {
  const auto total = [this](std::string_view name, std::uint64_t count) {
    step_.metric(name).add(0, static_cast<double>(count));
  };
  total("retries", recovery_.counts().retries);
  total("losses", recovery_.counts().losses);
  total("lost_samples", lost_);
  if (schedule_) total("missed_deadlines", schedule_->missed());
}

}  // namespace cellbench::steps
