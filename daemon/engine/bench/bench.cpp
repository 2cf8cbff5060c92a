#include "daemon/engine/bench/bench.hpp"

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <thread>
#include <utility>

namespace cellbench::bench {
namespace {

/// A paced wait looks at the stop flag this often.
constexpr Duration pace_slice = 20ms;

}  // namespace

reports::Source equipment_source() {
  return std::getenv("CELLBENCH_EMULATED") != nullptr ? reports::Source::emulated : reports::Source::hardware;
}

Bench::Bench(BenchFile file, std::uint64_t seed, const StopFlag& stop, reports::Recorder& recorder, Tap* tap)
    : file_(std::move(file)), seed_(seed), stop_(stop), recorder_(recorder), tap_(tap) {}

Bench::~Bench() {
  while (!parts_.empty()) parts_.pop_back();
  while (!devices_.empty()) devices_.pop_back();
}

std::vector<std::string> Bench::capabilities() const {
  if (!replaying() || file_.is_virtual()) return file_.capabilities();
  // A replay must touch no equipment, so it has only the devices that the recording holds.
  std::vector<std::string> all{"hardware"};
  for (const DeviceEntry& entry : file_.devices()) {
    const std::vector<std::string>& own = entry.traits.capabilities;
    if (entry.traits.recorded) all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

void Bench::start() {
  if (file_["lock"].present() && !shared_equipment_ && !replaying())
    shared_equipment_.emplace(file_["lock"].text());
  if (clock_) return;
  ledger_ = {};
  if (file_.is_virtual()) {
    clock_ = std::make_unique<bus::VirtualClock>();
    random_ = std::make_unique<SeededRandom>(seed_, "challenges");
  } else {
    clock_ = std::make_unique<bus::SystemClock>(stop_);
    random_ = std::make_unique<SystemRandom>();
  }
  if (tap_ == nullptr) return;
  tapped_clock_ = tap_->clock(*clock_);
  random_ = tap_->random(std::move(random_));
}

std::optional<std::string> Bench::begin_scenario(const engine::Node& setup) {
  current_.reset();
  if (!setup.children.empty()) {
    if (!file_.is_virtual()) {
      return fmt::format("it has its own `{}` set-up, which only a virtual bench can take",
                         setup.children.front().key);
    }
    current_ = file_.with(setup);
  }
  start();
  in_scenario_ = true;
  for (const DeviceEntry& entry : file().devices()) {
    if (entry.traits.opens_first && !replaying()) open(entry);
  }
  for (const DeviceEntry& entry : file().devices()) {
    if (entry.driver->life == Driver::Life::whole_run) open(entry);
  }
  return std::nullopt;
}

Device& Bench::open(const DeviceEntry& entry) {
  const auto is_it = [&](const OpenDevice& each) { return each.device->entry().name == entry.name; };
  if (entry.traits.equipment && replaying())
    fail(errors::not_on_bench, "A replay touches no equipment, and the recording does not hold '{}'.",
         entry.name);
  if (entry.traits.equipment && !paced_from_ && file_.is_virtual())
    paced_from_ = steady_now() - clock_->now();
  // A driver may open other devices, so the list is searched anew after each call into one.
  if (std::ranges::none_of(devices_, is_it)) devices_.push_back({entry.driver->open(entry, *this)});
  OpenDevice& found = *std::ranges::find_if(devices_, is_it);
  Device& device = *found.device;
  if (!in_scenario_) return device;
  if (!std::exchange(found.in_use, true)) {
    device.begin_scenario();
    if (!std::exchange(std::ranges::find_if(devices_, is_it)->described, true)) describe(device);
  }
  use(device.source());
  return device;
}

void Bench::use(reports::Source source) {
  used_.insert(source);
  recorder_.use_source(replaying() ? reports::Source::replay : source);
}

void Bench::describe(const Device& device) {
  for (const auto& [key, value] : device.identity())
    recorder_.describe_bench(device.entry().report_key(key), value);
}

void Bench::end_scenario() {
  in_scenario_ = false;
  while (!parts_.empty()) parts_.pop_back();
  std::exception_ptr failure;
  for (auto each = devices_.end(); each != devices_.begin();) {
    --each;
    try {
      if (each->in_use) each->device->make_safe();
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
    }
    each->in_use = false;
    const DeviceEntry& entry = each->device->entry();
    const bool is_model =
        entry.traits.time == DeviceTraits::Time::simulated || (file_.is_virtual() && !entry.traits.equipment);
    if (is_model || entry.driver->life == Driver::Life::scenario) each = devices_.erase(each);
  }
  paced_from_.reset();
  if (file_.is_virtual()) {
    tapped_clock_.reset();
    clock_.reset();
  }
  if (failure) std::rethrow_exception(failure);
}

void Bench::make_equipment_safe() {
  std::exception_ptr failure;
  for (const DeviceEntry& entry : file_.devices()) {
    if (!entry.traits.equipment) continue;
    try {
      start();
      open(entry).make_safe();
    } catch (const Error&) {
      if (!failure) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void Bench::keep_pace() {
  if (!paced_from_) return;
  const Instant due = *paced_from_ + clock_->now();
  while (stop_.signal() == 0 && steady_now() < due)
    std::this_thread::sleep_until(std::min<Instant>(due, steady_now() + pace_slice));
  clock_->sleep_until(steady_now() - *paced_from_);
}

std::optional<Duration> Bench::tend() {
  keep_pace();
  std::optional<Duration> next;
  if (paced_from_) next = clock_->now() + pace_slice;
  for (const OpenDevice& each : devices_) {
    const std::optional<Duration> due = each.in_use ? each.device->tend() : std::nullopt;
    if (due && (!next || *due < *next)) next = due;
  }
  return next;
}

void Bench::after_step() {
  keep_pace();
  for (const OpenDevice& each : devices_) each.device->after_step();
}

bool Bench::untrusted() const {
  return std::ranges::any_of(devices_, [](const OpenDevice& each) { return each.device->untrusted(); });
}

}  // namespace cellbench::bench
