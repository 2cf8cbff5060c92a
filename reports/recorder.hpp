#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "reports/journal_writer.hpp"
#include "reports/judge.hpp"

namespace cellbench::reports {

/// Appends a run's events to its journal and derives the results as they come. One thread calls it, in
/// the order run > scenario > step; a call out of order fails with `internal_error`.
///
/// If the journal cannot be written, the next `begin_*`, `add_sample` or `sync` fails with
/// `write_failed`, once. Later calls work without the journal, so that the run can clean up and end.
/// If the folder is removed or taken over, they fail alike, and the run's end saves the journal in a new one.
class Recorder {
 public:
  /// Keeps results in memory only.
  Recorder() = default;
  /// Creates the journal in `folder`, which `prepare_output_folder` has made ready.
  explicit Recorder(const std::filesystem::path& folder);

  /// Where the journal is. Empty if results are kept in memory only.
  const std::filesystem::path& folder() const { return folder_; }

  /// `observer` must outlive the run, or be removed between two events.
  void add_observer(Observer& observer) { judge_.add_observer(observer); }
  void remove_observer(Observer& observer) { judge_.remove_observer(observer); }

  /// It counts only before the run begins.
  void set_meta(KeyValues meta) { meta_ = std::move(meta); }
  void begin_run(RunInfo info);
  /// Adds to the bench's identity, or replaces the value of `key`. At any time during the run.
  void describe_bench(const std::string& key, const std::string& value);
  /// Says that the open step uses a device, or a value, with this source. Outside a step it does nothing.
  void use_source(Source source);

  /// A skipped scenario is begun with its reason, and ended.
  void begin_scenario(const ScenarioInfo& info);
  void begin_step(const StepInfo& info);

  /// The id holds until the step ends. Declaring a name again gives the same id.
  MetricId declare_metric(const std::string& name, const std::string& unit, const MetricTraits& traits = {});
  /// The origins with this UID get the name, unless they have been declared already.
  void name_tag(const std::string& uid, const std::string& name) { tag_names_[uid] = name; }
  /// The id holds until the run ends. The same origin gives the same id, and an empty one gives 0.
  OriginId declare_origin(const Origin& origin);
  void add_sample(MetricId metric, std::uint64_t iteration, Duration time, double value, Quality quality = {},
                  OriginId origin = 0);
  void end_tag(const TagOutcome& outcome);
  /// Replaces the step's earlier fact of that name.
  void add_fact(const std::string& name, FactValue value);
  void withdraw_fact(const std::string& name);
  /// Goes to the open step, else the open scenario, else the run.
  void warn(const std::string& message);
  /// For observers only, and cheap enough for every iteration.
  void progress(std::uint64_t done, std::uint64_t total) { judge_.progress(done, total); }
  /// Returns when all so far is on disk: call it between saving a device's old state and changing it.
  void sync();

  Verdict end_step(const StepOutcome& outcome);
  /// `error` is a failure outside the scenario's steps. A step still open is aborted.
  Verdict end_scenario(const std::optional<Failure>& error = std::nullopt);
  /// Says why the run was stopped, where there is more to it than a signal.
  void explain_stop(const Failure& cause);
  /// Aborts what is still open, and ends the journal. The folder stays locked while the recorder lives.
  const RunResult& end_run(RunOutcome outcome);
  /// Writes the reports of the run that has ended into `folder()`. A failure is also the run's.
  void write_reports();

  /// The results so far.
  const RunResult& result() const { return judge_.result(); }

 private:
  void check_journal();
  bool lost_folder();
  /// Moves on to a new folder beside the lost one.
  void make_rescue_folder();
  void rescue_journal();

  /// The judge sees each event first, so that one it refuses never reaches the journal.
  Judge judge_;
  std::filesystem::path folder_;
  KeyValues meta_;
  std::optional<JournalWriter> journal_;
  std::map<std::string, std::string> tag_names_;
  std::map<std::pair<std::string, std::string>, OriginId> origins_{{{"", ""}, 0}};
};

}  // namespace cellbench::reports
