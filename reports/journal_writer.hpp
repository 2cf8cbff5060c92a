#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "reports/events.hpp"
#include "reports/journal_file.hpp"
#include "reports/journal_format.hpp"

namespace cellbench::reports {

class JsonWriter;

/// Writes each event as one line of the journal.
class JournalWriter {
 public:
  explicit JournalWriter(std::filesystem::path path) : file_(std::move(path)) {}

  void begin_run(const RunInfo& info);
  void describe_bench(const std::string& key, const std::string& value);
  void use_source(Source source);
  void begin_scenario(const ScenarioInfo& info);
  void begin_step(const StepInfo& info);
  void declare_metric(const std::string& name, const std::string& unit, const MetricTraits& traits);
  void add_origin(const Origin& origin);
  void end_tag(const TagOutcome& outcome);
  void add_sample(const Sample& sample);
  void add_fact(const Fact& fact);
  void withdraw_fact(const std::string& name);
  void warn(const std::string& message);
  void end_step(const StepOutcome& outcome);
  void end_scenario(const std::optional<Failure>& error);
  void explain_stop(const Failure& cause);
  void end_run(const RunOutcome& outcome);

  JournalFile& file() { return file_; }

 private:
  void write_event(JsonWriter& json);
  void write_line(char closer);

  JournalFile file_;
  journal::Checksum checksum_;
  std::string line_;
};

/// Gives the line of `explain_stop` for a journal whose writer has gone.
std::string stop_line(const Failure& cause, journal::Checksum checksum);

}  // namespace cellbench::reports
