// Keeps, of one step, what later steps name.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>

#include "daemon/engine/scenario/name_check.hpp"
#include "daemon/engine/values/datum.hpp"
#include "reports/recorder.hpp"
#include "reports/statistics.hpp"

namespace cellbench::engine {

struct KeptResult {
  /// Each full name leads to its value, or to why it has none.
  using Values = std::map<std::string, std::variant<Datum, std::string>>;

  std::string problem;    ///< This says why the step has no values, as in "was skipped".
  bool left_out = false;  ///< Its `if` or `only_on` skipped it.
  bool passed = false;
  Values values;
  std::map<std::string, Values> tags;
};

/// Watches the recorder for as long as it lives, which is for one step.
class ResultWatcher final : public reports::Observer {
 public:
  ResultWatcher(reports::Recorder& recorder, const NamesUsed& used, const Step& step);
  ResultWatcher(const ResultWatcher&) = delete;
  ResultWatcher& operator=(const ResultWatcher&) = delete;
  ~ResultWatcher() override { recorder_.remove_observer(*this); }

  /// It is whole once the step has ended.
  KeptResult& result() { return result_; }

  /// Tells whether the step failed or missed a limit, even if a search tolerates that.
  bool has_failed() const { return has_failed_; }

  void sample_added(const reports::StepResult& step, const reports::Sample& sample) override;
  void step_ended(const reports::ScenarioResult&, const reports::StepResult& step) override;

 private:
  struct Series {
    std::string unit;
    reports::Distribution values;
    std::uint64_t invalid = 0;
    Marks marks;

    void add(double value, reports::Quality quality);
    std::variant<Datum, std::string> statistic(const ResultName& name);
  };
  struct Watched {
    bool per_tag = false;
    Series all;
    std::map<std::string, Series> tags;
  };

  std::variant<Datum, std::string> value_of(const ResultName& name, const reports::StepResult& step);

  reports::Recorder& recorder_;
  const NamesUsed& used_;
  Marks inherited_;
  std::vector<std::string> names_;
  std::map<std::string, Watched> metrics_;
  std::vector<Watched*> by_id_;  ///< This has null for a metric that nothing names.
  KeptResult result_;
  bool has_failed_ = false;
};

}  // namespace cellbench::engine
