#include "daemon/readout/steps/sequence/series.hpp"

#include <algorithm>

#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

/// Overlap pays only for a longer wait than this. A conversion runs beside the tag's own next exchanges for
/// some milliseconds anyway, and coming back to a selected tag takes a SELECT.
constexpr Duration least_overlapped_wait = 13ms;

std::optional<Duration> period_of(const Value& args) {
  if (args.has("period")) return args["period"].duration();
  if (!args.has("rate")) return std::nullopt;
  return from_seconds(1 / args["rate"].number());
}

}  // namespace

engine::Schema sensor_argument(const sensors::Table& table) {
  engine::Schema argument =
      schema::choice("sensor", "Which sensor it is.", {}).with_default(table.front().name);
  for (const sensors::Sensor& sensor : table) argument.choices.push_back(sensor.name);
  return argument;
}

const sensors::Sensor& named_sensor(const sensors::Table& table, const Value& args) {
  return *std::ranges::find(table, args["sensor"].text(), &sensors::Sensor::name);
}

std::vector<engine::Schema> series_arguments(const std::vector<engine::Schema>& more) {
  std::vector<engine::Schema> all{
      count_argument("How many samples, from each sensor."),
      schema::quantity("duration", "Instead of `count`: for how long samples are started.", Dimension::time,
                       "1 ms", "365 d"),
      schema::choice("verify",
                     "When the I2C status is read: after a conversion's last transfer, after each, or never, "
                     "which marks the samples unverified.",
                     {"last", "each", "none"})
          .with_default("last"),
      schema::boolean("pressure", "Whether to measure pressure too.").with_default("false"),
      schema::integer("oversampling", "Of the pressure.", 0, 3).with_default("0"),
      schema::quantity("rate", "For each sensor. The default is as fast as possible.", Dimension::frequency,
                       "0.00001 Hz", "1 kHz"),
      schema::quantity("period", "Instead of `rate`.", Dimension::time, "1 ms", "24 h")};
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

std::vector<engine::MetricType> series_metrics(const sensors::Table& table,
                                               const std::vector<engine::MetricType>& more) {
  std::vector<engine::MetricType> all;
  for (const sensors::Sensor& sensor : table) {
    for (const auto& [name, unit, help] : sensor.channels) {
      const auto known = std::ranges::find(all, name, &engine::MetricType::name);
      if (known == all.end()) {
        all.push_back({name, unit, help});
      } else if (known->unit != unit) {
        fail(errors::bad_usage, "The sensor {} must give {} in {}, as others do.", sensor.name, name,
             known->unit);
      }
    }
  }
  all.push_back({"sample_time", "ms", "From starting a sample to having it, with any retries."});
  all.push_back({"jitter", "ms", "At a fixed rate: how late a sample was started."});
  all.push_back(
      {"missed_deadlines", "", "At a fixed rate: periods that ended without their sample. One value."});
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

void check_series(const Value& args) {
  if (args.has("duration") && args["count"].given())
    args["duration"].fail("`count` ends the step too. Give only one of them.");
  if (args.has("rate") && args.has("period"))
    args["period"].fail("`rate` says the same. Give only one of them.");
}

double series_seconds(const Value& args) {
  return (args["count"].number() - 1) * to_seconds(period_of(args).value_or(Duration::zero()));
}

readout::Sampling sampling_of(const Value& args) {
  readout::Sampling sampling{.pressure = args["pressure"].boolean(),
                             .oversampling = args["oversampling"].as<int>()};
  if (args["verify"].is("each")) sampling.verify = readout::Verify::each;
  if (args["verify"].is("none")) sampling.verify = readout::Verify::none;
  return sampling;
}

Series::Series(StepContext& step)
    : step_(step),
      session_(&session_of(step)),
      recovery_(std::in_place, *session_, clock_, policy()),
      rests_(step.args()["field_off"].boolean()),
      skips_(step.args()["on_loss"].is("skip")) {
  if (const Value& power = step.bench().file()["power"]; power.present()) power_ = &power;
  const std::vector<iso15693::Uid> named = named_tags(step, "measure");
  Duration longest_wait{};
  for (const iso15693::Uid uid : LeftBehind::of(step).take(step, "measure", named)) {
    const sensors::Sensor& sensor = session_->sensor_type(uid);
    add(sensor, std::make_unique<readout::TagProbe>(*session_, *recovery_, "measure", uid, sampling_));
    longest_wait = std::max(longest_wait, sensor.conversion_time(sampling_));
    turns_.back().uid = uid.to_string();
    turns_.back().position += static_cast<std::size_t>(std::ranges::find(named, uid) - named.begin());
  }
  several_ = named.size() > 1;
  if (!several_) return;
  const Value& overlap = step.args()["overlap"];
  overlaps_ = overlap.is("always") || (overlap.is("auto") && longest_wait > least_overlapped_wait);
  step.fact("uids", mapped(named, &iso15693::Uid::to_string));
  step.fact("overlapped", overlaps_ ? "yes" : "no");
}

Series::Series(StepContext& step, const sensors::Sensor& sensor, std::unique_ptr<readout::Probe> probe)
    : step_(step) {
  add(sensor, std::move(probe));
}

void Series::add(const sensors::Sensor& sensor, std::unique_ptr<readout::Probe> probe) {
  if (sampling_.pressure) sensor.index_of("pressure");  // This refuses a sensor that has none.
  Turn& turn = turns_.emplace_back(Turn{.probe = std::move(probe)});
  for (const sensors::Channel& channel : sensor.channels)
    turn.channels.push_back(sampling_.pressure || channel.name != "pressure" ? &step_.metric(channel.name)
                                                                             : nullptr);
  sample_time_ = &step_.metric("sample_time");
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
    if (!rests_) in_turn([](Turn& turn) { turn.probe->wake(); });
    const Duration start = clock_.now();
    if (const auto period = period_of(step_.args())) schedule_.emplace(start, *period);
    if (step_.args().has("duration")) {
      run_for(start, step_.args()["duration"].duration());
    } else {
      repeat(step_, [this](std::uint64_t round) { run_round(round); });
    }
  } catch (...) {
    record_totals();
    throw;
  }
  record_totals();
  if (taken_ == 0 && last_loss_) throw Error(*last_loss_);
  for (const Turn& turn : turns_) {
    if (turn.has_sample || turn.dropped) continue;
    step_.set_tag(turn.uid);
    step_.end_tag(std::nullopt, "all of its samples were lost");
  }
}

void Series::run_for(Duration start, Duration duration) {
  const Duration end = start + duration;
  const auto milliseconds = [](Duration time) { return static_cast<std::uint64_t>(time / 1ms); };
  std::uint64_t round = 0;
  do {
    step_.checkpoint();
    run_round(round++);
    step_.progress(milliseconds(std::min(clock_.now(), end) - start), milliseconds(duration));
  } while (clock_.now() < end && (!schedule_ || schedule_->due() < end));
  if (clock_.now() >= end) return;
  pause_until(end);
  if (rests_) in_turn([](Turn& turn) { turn.probe->wake(); });
}

void Series::drop(Turn& turn, const Error& error) {
  if (!turn.uid.empty()) step_.end_tag(error, {});
  turn.dropped = true;
  if (std::ranges::all_of(turns_, &Turn::dropped)) throw Error(error);
}

template <typename Action>
void Series::in_turn(const Action& action) {
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    Turn& turn = turns_[i];
    if (turn.failed || turn.dropped) continue;
    iteration_ = first_ + i;
    step_.set_tag(turn.uid);
    try {
      action(turn);
    } catch (const Error& error) {
      if (!readout::is_passing_fault(error)) throw;
      ++lost_;
      if (!skips_) {
        drop(turn, error);
        continue;
      }
      turn.failed = true;
      last_loss_ = error;
      step_.warn(fmt::format("Sample {} is lost ({}): {}", iteration_, error.code().name, error.what()));
    }
  }
  if (several_) step_.set_tag({});  // What follows is about the whole round.
}

void Series::run_round(std::uint64_t round) {
  first_ = iteration_ = round * turns_.size();
  if (schedule_) await_slot();
  const Duration start = clock_.now();
  const Duration on_before = session_ != nullptr ? session_->field().time_on() : Duration();
  if (rests_) wake_tags();
  if (overlaps_) {
    in_turn([this](Turn& turn) {
      turn.started = clock_.now();
      turn.probe->start();
    });
  }
  in_turn([this](Turn& turn) {
    const Duration started = turn.started.value_or(clock_.now());
    const readout::Measurement sample = turn.probe->sample();
    record(turn, sample, clock_.now() - started);
  });
  for (Turn& turn : turns_) {
    turn.started.reset();
    turn.failed = false;
  }

  const Duration busy = clock_.now() - start;
  if (several_) step_.metric("round_time").add(first_, to_ms(busy));
  if (power_ != nullptr) record_energy(busy, session_->field().time_on() - on_before);
  if (schedule_) schedule_->finish(clock_.now());
}

void Series::pause_until(Duration instant) {
  if (rests_)
    recovery_->attempt(std::nullopt, [this] {
      session_->rest();
      return true;
    });
  if (const Duration left = instant - clock_.now(); left > Duration::zero()) step_.sleep(left);
}

void Series::await_slot() {
  pause_until(schedule_->due());
  step_.metric("jitter").add(first_, to_ms(clock_.now() - schedule_->due()));
}

void Series::wake_tags() {
  const Duration start = clock_.now();
  in_turn([](Turn& turn) { turn.probe->wake(); });
  step_.metric("wake_time").add(first_, to_ms(clock_.now() - start));
}

void Series::record(Turn& turn, const readout::Measurement& sample, Duration took) {
  ++taken_;
  turn.has_sample = true;
  const reports::Quality quality{.unverified = sampling_.verify == readout::Verify::none,
                                 .untrusted = !sample.trusted};
  // Released results have a sample's time before its values on the wired bus, and after them on a tag.
  if (session_ == nullptr) sample_time_->add(iteration_, to_ms(took), quality);
  for (std::size_t i = 0; i < turn.channels.size(); ++i) {
    if (turn.channels[i] != nullptr) turn.channels[i]->add(iteration_, sample.values.at(i), quality);
  }
  if (session_ != nullptr) sample_time_->add(iteration_, to_ms(took), quality);
  if (several_) step_.metric("tag").add(iteration_, static_cast<double>(turn.position), quality);
}

void Series::record_energy(Duration busy, Duration field_on) {
  const Duration slot = std::max(busy, schedule_ ? schedule_->period() : busy);
  const Duration on = field_on + (rests_ ? Duration() : slot - busy);
  const double millijoules =
      to_ms(on) * (*power_)["field_on"].number() + to_ms(slot - on) * (*power_)["field_off"].number();
  step_.metric("energy_estimate").add(first_, millijoules / static_cast<double>(turns_.size()));
}

void Series::record_totals() {
  if (several_) step_.set_tag({});
  const auto total = [this](std::string_view name, std::uint64_t count) {
    step_.metric(name).add(0, static_cast<double>(count));
  };
  if (recovery_) {
    total("retries", recovery_->counts().retries);
    total("losses", recovery_->counts().losses);
    total("lost_samples", lost_);
  }
  if (schedule_) total("missed_deadlines", schedule_->missed());
}

}  // namespace cellbench::steps
