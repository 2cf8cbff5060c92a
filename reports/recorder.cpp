#include "reports/recorder.hpp"

#include <cmath>
#include <map>

#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/version.hpp"
#include "reports/folder.hpp"
#include "reports/journal_writer.hpp"
#include "reports/judge.hpp"

namespace cellbench::reports {

// The judge sees each event first, so that one it refuses never reaches the journal.
struct Recorder::State {
  Judge judge;
  std::filesystem::path folder;
  std::optional<JournalWriter> journal;
  std::map<std::pair<std::string, std::string>, OriginId> origins{{{"", ""}, 0}};

  void check_journal() {
    if (!journal) return;
    if (const auto failure = journal->file().take_failure()) throw Error(*failure);
  }
};

Recorder::Recorder() : state_(std::make_unique<State>()) {}

Recorder::Recorder(const std::filesystem::path& folder) : Recorder() {
  state_->folder = folder;
  state_->journal.emplace(folder / journal_name);
}

Recorder::~Recorder() = default;

const std::filesystem::path& Recorder::folder() const { return state_->folder; }

void Recorder::add_observer(Observer& observer) { state_->judge.add_observer(observer); }

void Recorder::begin_run(RunInfo info) {
  if (info.version.empty()) info.version = version();
  if (info.started.empty()) info.started = date_text(wall_ms());
  state_->judge.begin_run(info);
  if (state_->journal) state_->journal->begin_run(info);
  sync();
}

void Recorder::describe_bench(const std::string& key, const std::string& value) {
  state_->judge.describe_bench(key, value);
  if (state_->journal) state_->journal->describe_bench(key, value);
}

void Recorder::set_source(Source source) {
  state_->judge.set_source(source);
  if (state_->journal) state_->journal->set_source(source);
}

void Recorder::begin_scenario(const ScenarioInfo& info) {
  state_->check_journal();
  state_->judge.begin_scenario(info);
  if (state_->journal) state_->journal->begin_scenario(info);
}

void Recorder::begin_step(const StepInfo& info) {
  state_->check_journal();
  for (const Limit& limit : info.limits) {
    for (const auto& bound : {limit.min, limit.max, limit.marginal_min, limit.marginal_max}) {
      if (bound && !std::isfinite(*bound)) fail(errors::internal_error, "a limit's bound is not finite");
    }
  }
  state_->judge.begin_step(info);
  if (state_->journal) state_->journal->begin_step(info);
}

MetricId Recorder::declare_metric(const std::string& name, const std::string& unit,
                                  const MetricTraits& traits) {
  const MetricId id = state_->judge.declare_metric(name, unit, traits);
  if (state_->journal) state_->journal->declare_metric(name, unit, traits);
  return id;
}

OriginId Recorder::declare_origin(const Origin& origin) {
  std::pair key(origin.device, origin.tag);
  if (const auto known = state_->origins.find(key); known != state_->origins.end()) return known->second;
  const OriginId id = state_->judge.add_origin(origin);
  if (state_->journal) state_->journal->add_origin(origin);
  return state_->origins[std::move(key)] = id;
}

void Recorder::add_sample(MetricId metric, std::uint64_t iteration, Duration time, double value,
                          Quality quality, OriginId origin) {
  state_->check_journal();
  const Sample sample{metric, iteration, time, value, quality, origin};
  state_->judge.add_sample(sample);
  if (state_->journal) state_->journal->add_sample(sample);
}

void Recorder::add_fact(const std::string& name, FactValue value) {
  const Fact fact{name, std::move(value)};
  state_->judge.add_fact(fact);
  if (state_->journal) state_->journal->add_fact(fact);
}

void Recorder::warn(const std::string& message) {
  state_->judge.warn(message);
  if (state_->journal) state_->journal->warn(message);
}

void Recorder::progress(std::uint64_t done, std::uint64_t total) { state_->judge.progress(done, total); }

void Recorder::sync() {
  if (state_->journal) state_->journal->file().sync();
  state_->check_journal();
}

Verdict Recorder::end_step(const StepOutcome& outcome) {
  const Verdict verdict = state_->judge.end_step(outcome);
  if (state_->journal) state_->journal->end_step(outcome);
  return verdict;
}

Verdict Recorder::end_scenario(const std::optional<Failure>& error) {
  const Verdict verdict = state_->judge.end_scenario(error);
  if (state_->journal) state_->journal->end_scenario(error);
  return verdict;
}

const RunResult& Recorder::end_run(RunOutcome outcome) {
  // Here the journal goes first: a run whose record is incomplete must not pass.
  if (state_->journal && state_->judge.began()) {
    state_->journal->end_run(outcome);
    state_->journal->file().sync();
    if (const auto failure = state_->journal->file().take_failure()) outcome.error = failure_of(*failure);
    state_->journal.reset();
  }
  state_->judge.end_run(outcome);
  return result();
}

const RunResult& Recorder::result() const { return state_->judge.result(); }

}  // namespace cellbench::reports
