#include "daemon/instruments/sampler.hpp"

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"

namespace cellbench::instruments {
namespace {

class ReadingTask final : public Sampler::Task {
 public:
  ReadingTask(Instrument& instrument, const engine::Value& entry)
      : instrument_(instrument),
        prefix_(metric_prefix(instrument.entry().name)),
        interval_(entry.has("every") ? entry["every"].duration() : 1s),
        due_(instrument.clock().now()),
        readings_(mapped(entry["value"].items(), [&](const engine::Value& name) {
          return &instrument.description().reading(name);
        })) {}

  /// A turn that the instrument was too slow for is left out.
  Duration poll(std::vector<Point>& points) override {
    for (const Channel* reading : readings_) {
      instrument_.use(Instrument::Ground::background, [&](Protocol& protocol) {
        const Duration asked = instrument_.clock().now();
        points.push_back({prefix_ + "_" + reading->name, asked,
                          in_unit(protocol.read(*reading), reading->unit, metric_unit(*reading))});
      });
    }
    due_ += interval_ * ((instrument_.clock().now() - due_) / interval_ + 1);
    return due_;
  }

 private:
  Instrument& instrument_;
  std::string prefix_;
  Duration interval_;
  Duration due_;
  std::vector<const Channel*> readings_;
};

}  // namespace

std::string metric_prefix(std::string_view device) { return engine::replaced(lower_case(device), "-", "_"); }

std::vector<engine::MetricType> reading_metrics(const engine::Value& entry, const Description* description) {
  return mapped(entry["value"].items(), [&](const engine::Value& name) {
    return engine::MetricType{
        metric_prefix(entry["device"].text()) + "_" + lower_case(name.text()),
        description != nullptr ? metric_unit(description->reading(name)) : engine::unknown_unit,
        "A reading in the background."};
  });
}

std::unique_ptr<Sampler::Task> reading_task(Instrument& instrument, const engine::Value& entry) {
  return std::make_unique<ReadingTask>(instrument, entry);
}

Sampler::Sampler(Instrument& instrument, bench::Bench& bench, const engine::Value& entry,
                 std::unique_ptr<Task> task)
    : instrument_(instrument), bench_(bench), entry_(to_text(entry)), task_(std::move(task)) {
  if (!instrument.description().is_real()) return;
  bench.keep_pace();
  clock_offset_ = bench.clock().now() - instrument.clock().now();
  thread_ = std::jthread([this](const std::stop_token& done) { poll_until(done); });
}

void Sampler::poll() {
  constexpr Duration retry = 1s;
  std::vector<Task::Point> points;
  std::exception_ptr failure;
  try {
    due_ = task_->poll(points);
  } catch (const Error& error) {
    failure = std::current_exception();
    due_ =
        error.code().blame == Blame::device ? std::optional(instrument_.clock().now() + retry) : std::nullopt;
  } catch (const Stopped&) {
    due_ = instrument_.clock().now() + retry;  // The run's own thread decides whether the signal counts.
  } catch (const std::exception&) {
    failure = std::current_exception();
    due_.reset();
  }
  const std::lock_guard lock(mutex_);
  points_.insert(points_.end(), points.begin(), points.end());
  if (!failure_) failure_ = failure;
}

void Sampler::poll_until(const std::stop_token& done) {
  std::mutex unshared;
  std::unique_lock lock(unshared);
  std::condition_variable_any pause;
  while (due_ && !pause.wait_for(lock, done, *due_ - instrument_.clock().now(),
                                 [&] { return done.stop_requested(); }))
    poll();
}

void Sampler::record(const std::vector<Task::Point>& points) {
  for (const Task::Point& point : points) {
    has_recorded_ = true;
    step_->add_background(instrument_.entry(), point.metric, point.time + clock_offset_, point.value,
                          {.unverified = point.unverified});
  }
}

std::optional<Duration> Sampler::tend() {
  if (step_ == nullptr) return std::nullopt;
  const bool is_real = thread_.joinable();
  if (!is_real && due_ && bench_.clock().now() >= *due_) poll();
  std::unique_lock lock(mutex_);
  const std::vector<Task::Point> points = std::exchange(points_, {});
  const std::exception_ptr failure = std::exchange(failure_, {});
  lock.unlock();
  record(points);
  if (failure) std::rethrow_exception(failure);
  constexpr Duration recording_interval = 100ms;
  return is_real ? std::optional(bench_.clock().now() + recording_interval) : due_;
}

void Sampler::begin_step(engine::StepContext& step) {
  step_ = &step;
  task_->begin_step();
  tend();
}

void Sampler::end_step() {
  if (step_ == nullptr) return;
  tend();
  std::vector<Task::Point> points;
  task_->end_step(*step_, points);
  record(points);
}

}  // namespace cellbench::instruments
