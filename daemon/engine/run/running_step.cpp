#include "daemon/engine/run/running_step.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "reports/statistics.hpp"

namespace cellbench::engine {
namespace {

constexpr std::uint64_t step_warnings_max = 100;

/// This unwinds a step that has declared itself skipped.
struct StepSkipped : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace

void RunningStep::Channel::add(std::uint64_t iteration, double value, reports::Quality quality) {
  quality.untrusted = quality.untrusted || step_.bench_.untrusted();
  // Each value of `compute` has marks of its own.
  if (const auto inherited = step_.step_.marks.quality;
      (inherited.unverified || inherited.untrusted) && step_.step_.type->name != compute_name) {
    quality = {quality.unverified || inherited.unverified, quality.untrusted || inherited.untrusted};
  }
  iteration += step_.first_iteration_;
  step_.next_iteration_ = std::max(step_.next_iteration_, iteration + 1);
  const Duration now = step_.bench_.clock().now();
  if (!step_.holding_)
    return step_.recorder_.add_sample(id_, iteration, now, value, quality, step_.origin_id_);
  step_.held_.push_back({id_, iteration, now, value, quality, step_.origin_id_});
  if (step_.held_.size() < held_samples_max) return;
  step_.warn(
      fmt::format("This attempt has {} values, so it is recorded and will be the last.", held_samples_max));
  step_.release_samples();
}

std::vector<bench::Device*> RunningStep::devices(std::string_view interface, bool every) {
  const bench::BenchFile& file = bench_.file();
  const auto named = std::ranges::find_if(
      step_.devices, [&](const std::string& name) { return file.find_device(interface, name) != nullptr; });
  const bool is_named = named != step_.devices.end();
  if (every && !is_named)
    return mapped(file.devices(interface), [&](const auto* entry) { return &bench_.open(*entry); });
  const bench::DeviceEntry& entry = file.device(interface, is_named ? *named : "");
  if (origin_.device.empty()) {
    origin_.device = entry.name;
    origin_id_ = recorder_.declare_origin(origin_);
  }
  return {&bench_.open(entry)};
}

void RunningStep::set_tag(const std::string& uid) {
  if (uid == origin_.tag) return;
  origin_.tag = uid;
  if (step_.type->name == compute_name) {
    // This step uses no device, so the tag keeps the one that read it.
    origin_.device.clear();
    for (const reports::Origin& known : recorder_.result().origins) {
      if (!uid.empty() && known.tag == uid) origin_.device = known.device;
    }
  }
  origin_id_ = recorder_.declare_origin(origin_);
}

void RunningStep::end_tag(const std::optional<Error>& error, const std::string& skip_reason) {
  if (error && holding_) throw Error(*error);
  recorder_.end_tag(
      {origin_id_, error ? std::optional(reports::failure_of(*error)) : std::nullopt, skip_reason});
}

Metric& RunningStep::metric(std::string_view name) {
  if (const MetricType* type = step_.metric(name); type != nullptr && type->unit != unknown_unit)
    return channels_.try_emplace(type, *this, *type).first->second;
  throw std::logic_error(fmt::format("{} declares no metric '{}'", step_.type->name, name));
}

void RunningStep::add_background(const bench::DeviceEntry& device, std::string_view metric, Duration time,
                                 double value, reports::Quality quality) {
  const reports::MetricId id = dynamic_cast<Channel&>(this->metric(metric)).id();
  recorder_.add_sample(id, background_counts_[id]++, time, value, quality,
                       recorder_.declare_origin({.device = device.name}));
}

void RunningStep::fact(const std::string& name, reports::FactValue value) {
  stale_facts_.erase(name);
  const auto [known, is_new] = facts_.try_emplace(name, value);
  if (!is_new && known->second == value) return;
  known->second = value;
  recorder_.add_fact(name, std::move(value));
}

void RunningStep::sync() {
  for (const auto& [name, value] : facts_) {
    if (!stale_facts_.contains(name)) lasting_facts_.insert(name);
  }
  recorder_.sync();
}

void RunningStep::skip(const std::string& reason) {
  throw StepSkipped(reason.empty() ? "it gave no reason" : reason);
}

void RunningStep::warn(const std::string& message) {
  if (++warnings_ <= step_warnings_max) recorder_.warn(message);
}

void RunningStep::progress(std::uint64_t done, std::uint64_t total) {
  if (!step_.repeat) recorder_.progress(done, total);
}

void RunningStep::run() {
  try {
    if (step_.background.empty()) {
      run_repeats();
    } else {
      bench_.file().catalogue().background.run(*this, [this] { run_repeats(); });
    }
  } catch (const StepSkipped& skipped) {
    skip_reason_ = skipped.what();
  } catch (...) {
    finish();
    throw;
  }
  finish();
}

void RunningStep::finish() {
  withdraw_stale_facts();
  release_samples();
  if (step_.retries > 0) fact("retries", static_cast<double>(retries_));
  if (step_.wait_until) fact("attempts", static_cast<double>(attempts_));
  if (warnings_ > step_warnings_max) {
    recorder_.warn(fmt::format("{} further warnings are left out.", warnings_ - step_warnings_max));
  }
}

void RunningStep::run_repeats() {
  for (Repeater repeater(step_, bench_.clock()); repeater.next();) {
    first_iteration_ = next_iteration_;
    if (step_.wait_until) {
      run_until_met();
    } else {
      run_with_retries();
    }
    release_samples();
    if (!step_.repeat) continue;
    const MetricType& time = repeat_time_metric();
    recorder_.add_sample(recorder_.declare_metric(time.name, time.unit), repeater.done(),
                         bench_.clock().now(), to_ms(repeater.pass_time()),
                         {.untrusted = bench_.untrusted()});
    recorder_.progress(repeater.done() + 1, step_.repeat->time ? 0 : step_.repeat->count);
  }
}

std::optional<Error> RunningStep::try_once(bool last, std::optional<Duration> timeout) {
  watch_.check();
  held_.clear();
  holding_ = !last;
  next_iteration_ = first_iteration_;
  ++attempts_;
  for (const auto& [name, value] : facts_) {
    if (!lasting_facts_.contains(name)) stale_facts_.insert(name);
  }
  std::optional<Error> failure;
  try {
    const Watch::Limit limit(watch_, timeout, "the step's timeout");
    step_.type->run(*this);
    watch_.check_time();
  } catch (const Error& error) {
    failure = error;
  } catch (const StepSkipped&) {
    check_devices(std::nullopt);
    throw;
  }
  withdraw_stale_facts();
  // What the bench objects to is never tried again: a retry must not hide it.
  check_devices(failure);
  if (failure && (!holding_ || failure->code().blame != Blame::device)) throw Error(*failure);
  return failure;
}

void RunningStep::check_devices(const std::optional<Error>& failure) {
  try {
    bench_.after_step();
  } catch (const Error& objection) {
    // The step's own failure keeps its code, unless a retry or an expectation could make a pass of it.
    const std::string& expected = step_.expected_failure;
    if (failure && (failure->code().blame == Blame::device ? !holding_ && expected.empty()
                                                           : failure->code().name != expected)) {
      fail(failure->code(), "{}\nBesides ({}): {}", failure->what(), objection.code().name, objection.what());
    }
    met_objection_ = true;
    if (!failure) throw;
    fail(objection.code(), "{}\nBesides ({}): {}", objection.what(), failure->code().name, failure->what());
  }
}

void RunningStep::withdraw_stale_facts() {
  for (const std::string& name : std::exchange(stale_facts_, {})) {
    facts_.erase(name);
    recorder_.withdraw_fact(name);
  }
}

void RunningStep::run_with_retries() {
  for (std::uint64_t attempt = 0;; ++attempt) {
    const std::optional<Error> failure = try_once(attempt == step_.retries, step_.timeout);
    if (!failure) return;
    warn(fmt::format("Attempt {} of {} failed ({}): {}", attempt + 1, step_.retries + 1, failure->code().name,
                     failure->what()));
    watch_.sleep(step_.interval);
    ++retries_;
  }
}

void RunningStep::run_until_met() {
  const Watch::Limit limit(watch_, step_.timeout, "the timeout for wait_until");
  std::string unmet;
  bool overloaded = false;
  stable_times_.clear();
  try {
    for (;; watch_.sleep(step_.interval)) {
      const std::optional<Error> failure = try_once(false, std::nullopt);
      if (failure && failure->code() == errors::step_timeout) watch_.check_time();
      if (failure) stable_times_.clear();
      overloaded = failure && failure->code().name == overload_code;
      unmet = failure ? failure->what() : holding_ ? unmet_condition() : "";
      if (!failure && unmet.empty()) return;
    }
  } catch (const Error& error) {
    if (error.code() != errors::step_timeout || unmet.empty()) throw;
    if (overloaded && step_.expected_failure == reports::possible_failure) met_objection_ = true;
    fail(errors::step_timeout, "{} Last found: {}", error.what(), unmet);
  }
}

reports::Distribution RunningStep::held_values(reports::MetricResult& metric) const {
  reports::Distribution values;
  for (const auto& [type, channel] : channels_) {
    if (type->name != metric.name) continue;
    metric.unit = type->unit;
    for (const reports::Sample& sample : held_) {
      if (sample.metric != channel.id()) continue;
      if (std::isfinite(sample.value)) {
        values.add(sample.value);
      } else {
        ++metric.invalid;
      }
    }
  }
  return values;
}

std::string RunningStep::unstable_reading() {
  std::string unmet;
  for (const Stability& wanted : step_.stable) {
    reports::MetricResult metric{.name = wanted.metric};
    reports::Distribution values = held_values(metric);
    const auto low = values.statistic(wanted.statistic.empty() ? "min" : wanted.statistic);
    const auto high = wanted.statistic.empty() ? values.statistic("max") : low;
    Duration stable{};
    if (low && high && metric.invalid == 0) {
      stable = stable_times_[&wanted].add(bench_.clock().now(), *low, *high, wanted.band);
    } else {
      stable_times_.erase(&wanted);
    }
    if (stable >= wanted.time) continue;
    unmet = fmt::format("{} has been stable for {:g} s; expected {:g} s", wanted.metric, to_seconds(stable),
                        to_seconds(wanted.time));
  }
  return unmet;
}

std::string RunningStep::unmet_condition() {
  std::string unstable = unstable_reading();
  for (const reports::Limit& limit : *step_.wait_until) {
    reports::MetricResult metric{.name = limit.metric};
    reports::Distribution values = held_values(metric);
    if (const auto result = reports::check_limit(limit, metric, values); !result.passed)
      return result.message;
  }
  return unstable;
}

void RunningStep::release_samples() {
  holding_ = false;
  for (const reports::Sample& sample : std::exchange(held_, {})) {
    recorder_.add_sample(sample.metric, sample.iteration, sample.time, sample.value, sample.quality,
                         sample.origin);
  }
}

}  // namespace cellbench::engine
