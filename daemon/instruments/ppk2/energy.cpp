// Turns a profiler's stream into the charge, energy and peak of each step, in constant memory.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "daemon/instruments/ppk2/profiler.hpp"
#include "daemon/instruments/sampler.hpp"

namespace cellbench::instruments {
namespace {

class EnergyTask final : public Sampler::Task {
 public:
  EnergyTask(Instrument& instrument, const engine::Value& entry)
      : instrument_(instrument),
        prefix_(metric_prefix(instrument.entry().name) + "_"),
        published_(entry.has("published") ? entry["published"].text() : ""),
        window_size_((entry.has("every") ? entry["every"].duration() : 10ms) / Profiler::sample_time) {
    with_profiler([](Profiler& profiler) { profiler.start(); });
  }
  EnergyTask(const EnergyTask&) = delete;
  EnergyTask& operator=(const EnergyTask&) = delete;

  ~EnergyTask() override {
    try {
      instrument_.use(Instrument::Ground::foreground,
                      [](Protocol& protocol) { dynamic_cast<Profiler&>(protocol).stop(); });
    } catch (...) {
      return;  // Making it safe stops it again, and reports a failure.
    }
  }

  bool has_stream() const override { return true; }

  /// A terminal holds 4 KiB, which is 10 ms of the stream.
  Duration poll(std::vector<Point>& points) override {
    with_profiler([&](Profiler& profiler) {
      take(profiler);
      points = std::exchange(trace_, {});
    });
    return instrument_.clock().now() + (instrument_.description().is_real() ? 4ms : 100ms);
  }

  void begin_step() override {
    with_profiler([&](Profiler& profiler) {
      take(profiler);
      step_ = {.start = instrument_.clock().now()};
      window_ = {};
      trace_.clear();
    });
  }

  void end_step(engine::StepContext& step, std::vector<Point>& points) override {
    Totals totals;
    Duration end{};
    with_profiler([&](Profiler& profiler) {
      take(profiler);
      end = instrument_.clock().now();
      totals = step_;
      points = std::exchange(trace_, {});
    });
    if (failed_) return;
    const bool doubtful = warn_of_loss(step, totals, end - totals.start);
    const auto add = [&](const char* name, double value) {
      points.push_back({prefix_ + name, end, value, doubtful});
    };
    const double milliseconds = to_ms(Profiler::sample_time);
    add("charge", totals.amperes * milliseconds);
    add("energy", totals.watts * milliseconds);
    add("energy_each",
        totals.watts * milliseconds / static_cast<double>(std::max<std::uint64_t>(step.iterations(), 1)));
    add("samples", static_cast<double>(totals.count));
    add("lost", static_cast<double>(totals.lost));
    if (totals.count > 0) {
      add("power", 1000 * totals.watts / static_cast<double>(totals.count));
      add("peak", 1000 * totals.peak);
    }
    if (!instrument_.description().is_real()) step.fact(prefix_ + "figures", "a model's, not measured");
    name_published(step);
  }

 private:
  /// The amperes and watts are summed over the samples.
  struct Totals {
    Duration start{};
    std::int64_t count = 0;
    std::uint64_t lost = 0;
    double amperes = 0;
    double watts = 0;
    double peak = -HUGE_VAL;
  };

  void with_profiler(const std::function<void(Profiler&)>& work) {
    instrument_.use(Instrument::Ground::background, [&](Protocol& protocol) {
      if (failed_) return;
      try {
        work(dynamic_cast<Profiler&>(protocol));
      } catch (const Error&) {
        failed_ = true;
        throw;
      }
    });
  }

  void take(Profiler& profiler) {
    const std::vector<double>& currents = profiler.take();
    const double volts = profiler.volts();
    step_.lost += profiler.lost() - std::exchange(lost_before_, profiler.lost());
    for (const double amperes : currents) {
      ++step_.count;
      step_.amperes += amperes;
      step_.watts += amperes * volts;
      step_.peak = std::max(step_.peak, amperes);
      window_.amperes += amperes;
      if (++window_.count < window_size_) continue;
      trace_.push_back({prefix_ + "current", step_.start + step_.count * Profiler::sample_time,
                        1000 * window_.amperes / static_cast<double>(window_size_)});
      window_ = {};
    }
  }

  /// The kit's counter misses a loss of 64 samples, so the count is held against the clock too.
  bool warn_of_loss(engine::StepContext& step, const Totals& totals, Duration time) const {
    constexpr Duration usb_delay = 100ms;
    const Duration covered = totals.count * Profiler::sample_time;
    if (totals.lost == 0 && covered + usb_delay + time / 100 >= time) return false;
    step.warn(
        fmt::format("{} lost samples: {} by its counter, and the rest cover {:.4g} s of {:.4g} s.",
                    instrument_.entry().name, totals.lost,
                    to_seconds(covered - static_cast<std::int64_t>(totals.lost) * Profiler::sample_time),
                    to_seconds(time)));
    return true;
  }

  void name_published(engine::StepContext& step) const {
    if (published_ == "none" || (published_.empty() && step.name() != "measure")) return;
    const std::string key = published_.empty() ? "sample_energy" : published_;
    step.fact(reports::published_energy_fact,
              fmt::format("{}{}={}", prefix_, key == "controller_power" ? "power" : "energy_each", key));
  }

  Instrument& instrument_;
  std::string prefix_;
  std::string published_;
  std::int64_t window_size_;
  std::atomic<bool> failed_ = false;
  // The instrument's lock guards these.
  Totals step_;
  Totals window_;
  std::uint64_t lost_before_ = 0;
  std::vector<Point> trace_;
};

}  // namespace

std::vector<engine::MetricType> energy_metrics(const engine::Value& entry) {
  const std::string prefix = metric_prefix(entry["device"].text()) + "_";
  return {{prefix + "charge", "mC", "What flowed during the step."},
          {prefix + "energy", "mJ", "The charge times the voltage."},
          {prefix + "energy_each", "mJ", "The energy for each of the step's samples or repeats."},
          {prefix + "power", "mW", "The mean over the step."},
          {prefix + "peak", "mA", "The highest current."},
          {prefix + "current", "mA", "The mean over each interval."},
          {prefix + "samples", "", "How many of the profiler's samples the step had."},
          {prefix + "lost", "", "How many of those were lost, and filled in."}};
}

std::unique_ptr<Sampler::Task> energy_task(Instrument& instrument, const engine::Value& entry) {
  return std::make_unique<EnergyTask>(instrument, entry);
}

}  // namespace cellbench::instruments
