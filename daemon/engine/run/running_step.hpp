#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/run/stability.hpp"
#include "daemon/engine/run/watch.hpp"
#include "reports/recorder.hpp"

namespace cellbench::engine {

/// This is the one error of an instrument that does not blame the bench. It is no edge for a search either.
inline constexpr std::string_view overload_code = "overload";

/// An attempt's samples are held back while another may still replace it. Past this many it is final.
inline constexpr std::size_t held_samples_max = 1'000'000;

/// A step with all its repeats and attempts, which together make one record.
class RunningStep final : public StepContext {
 public:
  RunningStep(const Step& step, bench::Bench& bench, Watch& watch)
      : step_(step), bench_(bench), recorder_(bench.recorder()), watch_(watch) {}

  /// Throws what ended the step.
  void run();
  /// Gives the reason, if the step has declared itself skipped.
  const std::string& skip_reason() const { return skip_reason_; }
  /// Tells whether what `run` threw is a device's objection to the step.
  bool met_objection() const { return met_objection_; }

  const Step& step() const { return step_; }
  const Value& args() const override { return step_.args; }
  bench::Bench& bench() override { return bench_; }
  void set_tag(const std::string& uid) override;
  void end_tag(const std::optional<Error>& error, const std::string& skip_reason) override;
  Metric& metric(std::string_view name) override;
  void add_background(const bench::DeviceEntry& device, std::string_view metric, Duration time, double value,
                      reports::Quality quality) override;
  const std::string& name() const override { return step_.type->name; }
  std::uint64_t iterations() const override { return next_iteration_; }
  void fact(const std::string& name, reports::FactValue value) override;
  void sync() override;
  [[noreturn]] void skip(const std::string& reason) override;
  void warn(const std::string& message) override;
  void progress(std::uint64_t done, std::uint64_t total) override;
  void checkpoint() override { watch_.check(); }
  void sleep(Duration time) override { watch_.sleep(time); }
  std::optional<Duration> time_left() const override { return watch_.time_left(); }

 private:
  class Channel final : public Metric {
   public:
    Channel(RunningStep& step, const MetricType& type)
        : step_(step), id_(step.recorder_.declare_metric(type.name, type.unit, type.traits)) {}
    void add(std::uint64_t iteration, double value, reports::Quality quality) override;
    reports::MetricId id() const { return id_; }

   private:
    RunningStep& step_;
    reports::MetricId id_;
  };

  std::vector<bench::Device*> devices(std::string_view interface, bool every) override;
  void run_repeats();
  void run_with_retries();
  void run_until_met();
  /// Returns the device's failure, if there was one and the attempt may be replaced. Throws any other.
  std::optional<Error> try_once(bool last, std::optional<Duration> timeout);
  /// Lets the devices object to an attempt, which may have failed already.
  void check_devices(const std::optional<Error>& failure);
  void withdraw_stale_facts();
  /// Why the held samples miss the limits of `wait_until`, or nothing.
  std::string unmet_condition();
  reports::Distribution held_values(reports::MetricResult& metric) const;
  std::string unstable_reading();
  void release_samples();
  void finish();

  const Step& step_;
  bench::Bench& bench_;
  reports::Recorder& recorder_;
  Watch& watch_;
  std::map<const MetricType*, Channel> channels_;
  std::map<reports::MetricId, std::uint64_t> background_counts_;
  std::map<std::string, reports::FactValue> facts_;
  std::set<std::string> stale_facts_;    ///< The present attempt has not stated these.
  std::set<std::string> lasting_facts_;  ///< These were synced.
  std::string skip_reason_;
  bool met_objection_ = false;
  std::vector<reports::Sample> held_;
  std::map<const Stability*, StableTime> stable_times_;
  reports::Origin origin_;
  reports::OriginId origin_id_ = 0;
  bool holding_ = false;
  std::uint64_t first_iteration_ = 0;  ///< Iterations count on through the repeats.
  std::uint64_t next_iteration_ = 0;
  std::uint64_t attempts_ = 0;
  std::uint64_t retries_ = 0;
  std::uint64_t warnings_ = 0;
};

}  // namespace cellbench::engine
