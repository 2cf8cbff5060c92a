#include "daemon/instruments/instrument.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/drivers.hpp"
#include "daemon/instruments/errors.hpp"
#include "daemon/instruments/sampler.hpp"

namespace cellbench::instruments {
namespace {

constexpr Duration follow_interval = 1s;

}  // namespace

std::string metric_unit(const Channel& reading) {
  const bool is_temperature =
      reading.unit == "K" || engine::dimension_of(reading.unit) == engine::Dimension::temperature;
  return is_temperature ? "degC" : reading.unit;
}

Instrument::Instrument(bench::DeviceEntry entry, bench::Bench& bench)
    : Device(std::move(entry)), bench_(bench), description_(description_of(this->entry())) {
  Address address = description_->address;
  LineOpener open = [this] { return std::make_unique<TwinLine>(*twin_, *clock_); };
  if (description_->is_real()) {
    address = resolved(address);
    lock_.emplace(lock_name(address));
    clock_ = std::make_unique<bus::SystemClock>(bench.stop());
    open = [this, address] {
      return open_line(address, {description_->timeout(), description_->keys["baud"].as<unsigned>()},
                       bench_.stop());
    };
  } else {
    world_ = bench.part<sim::SharedWorld>().world;
    twin_ = twin_of(this->entry(), *description_, world_);
    auto clock = std::make_unique<TwinClock>(bench.clock());
    twin_clock_ = clock.get();
    clock_ = std::move(clock);
  }
  protocol_ = protocol_of(this->entry()).connect({*description_, address, open, *clock_});
  use(Ground::foreground, [&](Protocol& protocol) { identity_ = protocol.identify(); });
}

Instrument::~Instrument() = default;

reports::Source Instrument::source() const {
  return twin_ ? reports::Source::virtual_bench : bench::equipment_source();
}

reports::KeyValues Instrument::identity() const {
  return {{"driver", entry().driver->keys.name}, {"at", entry().address().text()}, {"identity", identity_}};
}

void Instrument::use(Ground ground, const std::function<void(Protocol&)>& work) {
  const std::lock_guard lock(mutex_);
  if (twin_clock_ != nullptr) twin_clock_->set_background(ground == Ground::background);
  if (ground == Ground::foreground) {
    bench_.keep_pace();
    if (twin_clock_ != nullptr) twin_clock_->sleep_for(0s);
  }
  try {
    work(*protocol_);
  } catch (const Error& error) {
    if (ground == Ground::foreground) bench_.keep_pace();
    if (error.code() == errors::bad_file) throw;
    fail(error.code(), "{} at {}: {}", entry().name, entry().address().text(), error.what());
  }
  if (ground == Ground::foreground) bench_.keep_pace();
}

void Instrument::begin_scenario() {
  enabled_ = false;
  // A profiler's safe state is fixed.
  if (!std::exchange(has_begun_, true) && description_->is_real() && !description_->settings.empty() &&
      !description_->keys.has("safe") && &protocol_of(entry()) != &ppk2_protocol()) {
    bench_.recorder().warn(
        fmt::format("{} has settings and no `safe` key, so it is left as it was last set. Add `safe` to the "
                    "bench file, or `safe: []` if that is meant.",
                    entry().name));
  }
  use(Ground::foreground, [](Protocol& protocol) { protocol.begin(); });
  if (!description_->keys.has("follow")) return;
  world_ = bench_.part<sim::SharedWorld>().world;
  read(description_->reading(description_->keys["follow"]));
}

double Instrument::read(const Channel& reading) {
  if (sampler_ && sampler_->has_stream()) {
    fail(errors::bad_usage,
         "{} streams to the background here, so it cannot be read. Use the metric {}_current.", entry().name,
         metric_prefix(entry().name));
  }
  double value = 0;
  use(Ground::foreground, [&](Protocol& protocol) { value = protocol.read(reading); });
  value = in_unit(value, reading.unit, metric_unit(reading));
  const engine::Value& followed = description_->keys["follow"];
  if (followed.present() && engine::same_word(followed.text(), reading.name)) follow(value);
  return value;
}

void Instrument::follow(double celsius) {
  world_->follow(bench_.clock().now(), celsius);
  next_follow_ = bench_.clock().now() + follow_interval;
}

void Instrument::set(const std::vector<Assignment>& assignments) {
  use(Ground::foreground, [&](Protocol& protocol) {
    for (const Assignment& each : assignments) protocol.set(each);
    if (enabled_) return;
    for (const Assignment& each : description_->enable) {
      if (find_item(assignments, each.setting, &Assignment::setting) == nullptr) protocol.set(each);
    }
    enabled_ = true;
  });
  if (next_follow_) next_follow_ = Duration{};
}

void Instrument::set_sampler(std::unique_ptr<Sampler> sampler) {
  const bool gave_none = sampler_ && !sampler_->has_recorded();
  sampler_ = std::move(sampler);
  if (gave_none) warn_of_no_sample();
}

void Instrument::warn_of_no_sample() {
  bench_.recorder().warn(fmt::format(
      "{} gave no sample in the background. Let its steps last longer than a reading takes.", entry().name));
}

std::optional<Duration> Instrument::tend() {
  if (next_follow_ && bench_.clock().now() >= *next_follow_) {
    // A failure fails this step, and must not fail those under `finally` too.
    next_follow_.reset();
    try {
      read(description_->reading(description_->keys["follow"]));
    } catch (const Error& error) {
      if (error.code().blame == Blame::device) next_follow_ = bench_.clock().now() + follow_interval;
      throw;
    }
  }
  const std::optional<Duration> due = sampler_ ? sampler_->tend() : std::nullopt;
  return due && next_follow_ ? std::min(due, next_follow_) : due ? due : next_follow_;
}

void Instrument::after_step() {
  if (twin_) world_->violations().raise();
}

void Instrument::make_safe() {
  const bool gave_none = sampler_ && !sampler_->has_recorded();
  sampler_.reset();
  next_follow_.reset();
  // The second attempt connects anew, in case it was only the connection that had gone.
  for (int attempt = 1;; ++attempt) {
    try {
      use(Ground::foreground, [](Protocol& protocol) { protocol.make_safe(); });
      break;
    } catch (const Error& error) {
      if (attempt == 1 && error.code() == errors::instrument_lost) continue;
      fail(errors::instrument_unsafe, "{} may not be in its safe state. Go and look at it. The cause: {}",
           entry().name, error.what());
    }
  }
  if (gave_none) warn_of_no_sample();
}

}  // namespace cellbench::instruments
