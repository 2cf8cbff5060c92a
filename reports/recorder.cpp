#include "reports/recorder.hpp"

#include <cmath>

#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/version.hpp"
#include "reports/folder.hpp"

namespace cellbench::reports {

Recorder::Recorder(const std::filesystem::path& folder)
    : folder_(folder), journal_(std::in_place, folder / journal_name) {}

void Recorder::check_journal() {
  if (!journal_) return;
  if (const auto failure = journal_->file().take_failure()) throw Error(*failure);
}

void Recorder::begin_run(RunInfo info) {
  if (info.version.empty()) info.version = version();
  if (info.started.empty()) info.started = date_text(wall_ms());
  if (info.meta.empty()) info.meta = meta_;
  judge_.begin_run(info);
  if (journal_) journal_->begin_run(info);
  sync();
}

void Recorder::describe_bench(const std::string& key, const std::string& value) {
  judge_.describe_bench(key, value);
  if (journal_) journal_->describe_bench(key, value);
}

void Recorder::use_source(Source source) {
  if (judge_.use_source(source) && journal_) journal_->use_source(source);
}

void Recorder::begin_scenario(const ScenarioInfo& info) {
  check_journal();
  judge_.begin_scenario(info);
  if (journal_) journal_->begin_scenario(info);
}

void Recorder::begin_step(const StepInfo& info) {
  check_journal();
  for (const Limit& limit : info.limits) {
    for (const auto& bound : {limit.min, limit.max, limit.marginal_min, limit.marginal_max}) {
      if (bound && !std::isfinite(*bound)) fail(errors::internal_error, "a limit's bound is not finite");
    }
  }
  judge_.begin_step(info);
  if (journal_) journal_->begin_step(info);
}

MetricId Recorder::declare_metric(const std::string& name, const std::string& unit,
                                  const MetricTraits& traits) {
  const MetricId id = judge_.declare_metric(name, unit, traits);
  if (journal_) journal_->declare_metric(name, unit, traits);
  return id;
}

OriginId Recorder::declare_origin(const Origin& origin) {
  std::pair key(origin.device, origin.tag);
  if (const auto known = origins_.find(key); known != origins_.end()) return known->second;
  Origin named = origin;
  if (const auto name = tag_names_.find(origin.tag); name != tag_names_.end()) named.tag_name = name->second;
  const OriginId id = judge_.add_origin(named);
  if (journal_) journal_->add_origin(named);
  return origins_[std::move(key)] = id;
}

void Recorder::add_sample(MetricId metric, std::uint64_t iteration, Duration time, double value,
                          Quality quality, OriginId origin) {
  check_journal();
  const Sample sample{metric, iteration, time, value, quality, origin};
  judge_.add_sample(sample);
  if (journal_) journal_->add_sample(sample);
}

void Recorder::end_tag(const TagOutcome& outcome) {
  judge_.end_tag(outcome);
  if (journal_) journal_->end_tag(outcome);
}

void Recorder::add_fact(const std::string& name, FactValue value) {
  const Fact fact{name, std::move(value)};
  judge_.add_fact(fact);
  if (journal_) journal_->add_fact(fact);
}

void Recorder::withdraw_fact(const std::string& name) {
  judge_.withdraw_fact(name);
  if (journal_) journal_->withdraw_fact(name);
}

void Recorder::warn(const std::string& message) {
  judge_.warn(message);
  if (journal_) journal_->warn(message);
}

void Recorder::sync() {
  if (journal_) journal_->file().sync();
  check_journal();
}

Verdict Recorder::end_step(const StepOutcome& outcome) {
  const Verdict verdict = judge_.end_step(outcome);
  if (journal_) journal_->end_step(outcome);
  return verdict;
}

Verdict Recorder::end_scenario(const std::optional<Failure>& error) {
  const Verdict verdict = judge_.end_scenario(error);
  if (journal_) journal_->end_scenario(error);
  return verdict;
}

bool Recorder::lost_folder() { return journal_ && !journal_->file().in_place(); }

void Recorder::make_rescue_folder() {
  std::string name = folder_.lexically_normal().string();
  if (name.ends_with('/')) name.pop_back();
  for (int number = 1;; ++number) {
    const std::filesystem::path folder = fmt::format("{}-rescued-{}", name, number);
    if (std::error_code absent; exists(std::filesystem::symlink_status(folder, absent))) continue;
    make_output_folder(folder);
    folder_ = folder;
    return;
  }
}

void Recorder::rescue_journal() {
  journal_->file().copy_to(folder_ / journal_name);
  journal_.reset();
}

void Recorder::explain_stop(const Failure& cause) {
  judge_.explain_stop(cause);
  if (journal_) journal_->explain_stop(cause);
}

const RunResult& Recorder::end_run(RunOutcome outcome) {
  // Here the journal goes first: a run whose record is incomplete must not pass.
  try {
    if (journal_ && judge_.began() && !judge_.ended()) {
      const bool lost = lost_folder();
      if (lost) {
        outcome.error = failure_of(displaced_error(folder_ / journal_name));
        make_rescue_folder();
        outcome.error->message += fmt::format(" This run's results are in {}.", folder_.string());
      }
      journal_->end_run(outcome);
      journal_->file().sync();
      const std::optional<Error> failure = journal_->file().take_failure();
      if (failure && !lost) outcome.error = failure_of(*failure);
      if (lost) rescue_journal();
    }
  } catch (const Error& error) {
    outcome.error = failure_of(error);
  }
  judge_.end_run(outcome);
  return result();
}

void Recorder::write_reports() {
  try {
    try {
      if (!lost_folder()) {
        reports::write_reports(folder_);
        return;
      }
    } catch (const Error&) {
      if (!lost_folder()) throw;
    }
    judge_.fail_ended_run(failure_of(displaced_error(folder_ / journal_name)));
    make_rescue_folder();
    rescue_journal();
    reports::write_reports(folder_);
  } catch (const Error& error) {
    judge_.fail_ended_run(failure_of(error));
    throw;
  }
}

}  // namespace cellbench::reports
