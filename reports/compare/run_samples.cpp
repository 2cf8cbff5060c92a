#include "reports/compare/run_samples.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "reports/folder.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

/// A model without noise repeats a few times over and over.
bool is_scattered(const std::vector<double>& sorted) {
  constexpr std::size_t distinct_min = 3;
  constexpr std::size_t distinct_always = 50;
  std::size_t distinct = 0;
  for (std::size_t i = 0; i < sorted.size(); ++i) distinct += i == 0 || sorted[i] != sorted[i - 1] ? 1 : 0;
  return distinct >= distinct_always || (distinct >= distinct_min && 2 * distinct > sorted.size());
}

class SampleCollector final : public Observer {
 public:
  explicit SampleCollector(const std::vector<std::string>& patterns) : patterns_(patterns) {}

  void sample_added(const StepResult& step, const Sample& sample) override {
    values_.resize(step.metrics.size());
    if (std::isfinite(sample.value)) values_[sample.metric].push_back(sample.value);
  }

  void step_ended(const ScenarioResult& scenario, const StepResult& step) override {
    StepSamples samples{scenario.id, step.id, step.verdict,
                        step.error ? describe(*step.error) : step.outcome.skip_reason, step.completed()};
    values_.resize(step.metrics.size());
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const MetricResult& metric = step.metrics[i];
      std::sort(values_[i].begin(), values_[i].end());
      samples.iterations = std::max(samples.iterations, values_[i].size());
      const bool model_time = nanoseconds_in(metric.unit) > 0 && !metric.traits.wall_clock;
      scattered_ = scattered_ || (model_time && is_scattered(values_[i]));
      keep(samples, {metric.name, metric.unit, direction(metric), metric.traits.wall_clock, false,
                     std::move(values_[i])});
    }
    values_.clear();
    if (samples.completed) add_totals(samples, scenario, step);
    steps_.push_back(std::move(samples));
  }

  bool scattered() const { return scattered_; }

  std::vector<StepSamples> take_steps() {
    for (auto& [place, durations] : repeats_) {
      if (durations.values.size() < 2) continue;
      std::sort(durations.values.begin(), durations.values.end());
      steps_.push_back({place.first, place.second + "#*", Verdict::pass, "", true});
      keep(steps_.back(), std::move(durations));
    }
    return std::move(steps_);
  }

 private:
  void keep(StepSamples& step, MetricSamples metric) const {
    const auto matches = [&](const std::string& pattern) {
      return fnmatch(pattern.c_str(), metric.name.c_str(), 0) == 0;
    };
    if (metric.values.empty()) return;
    if (patterns_.empty() || std::any_of(patterns_.begin(), patterns_.end(), matches))
      step.metrics.push_back(std::move(metric));
  }

  void add_totals(StepSamples& samples, const ScenarioResult& scenario, const StepResult& step) {
    const StepOutcome& outcome = step.outcome;
    if (step.metric("duration") != nullptr) return;
    const double ms = to_ms(outcome.duration);
    keep(samples, {"duration", "ms", Better::lower, outcome.wall_clock, true, {ms}});
    keep(samples,
         {"usb_round_trips", "", Better::lower, false, true, {static_cast<double>(outcome.usb_round_trips)}});
    // Steps of one title may do different work, so only those with equal arguments are pooled.
    const std::pair place{without_repeat(scenario.id), without_repeat(step.id)};
    if (arguments_.try_emplace(place, step.info.arguments).first->second != step.info.arguments) return;
    repeats_.try_emplace(place, MetricSamples{"duration", "ms", Better::lower, outcome.wall_clock})
        .first->second.values.push_back(ms);
  }

  const std::vector<std::string>& patterns_;
  std::vector<std::vector<double>> values_;  ///< Of the open step's metrics.
  std::vector<StepSamples> steps_;
  std::map<std::pair<std::string, std::string>, MetricSamples> repeats_;
  std::map<std::pair<std::string, std::string>, KeyValues> arguments_;
  bool scattered_ = false;
};

}  // namespace

RunSamples read_samples(const std::filesystem::path& folder, const std::vector<std::string>& patterns) {
  SampleCollector collector(patterns);
  const RunResult run = read_results(folder, &collector);
  const bool declares_noise = std::any_of(run.info.bench.begin(), run.info.bench.end(),
                                          [](const auto& entry) { return entry.first == "timing_noise"; });
  const bool noiseless = run.simulated_time && !declares_noise && !collector.scattered();
  return {folder, run.info, run.verdict, noiseless, collector.take_steps()};
}

}  // namespace cellbench::reports
