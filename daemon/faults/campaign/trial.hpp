// A scenario with faults put before its steps.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/scenario/scenario.hpp"
#include "daemon/faults/fault.hpp"

namespace cellbench::campaign {

/// A `fault` step, as a user would write it.
struct FaultStep {
  faults::Kind kind{};
  reports::KeyValues arguments;
};

struct Trial {
  std::vector<FaultStep> faults;
  std::uint64_t seed = 1;
  /// How many of the scenario's own steps are kept, if not all.
  std::optional<std::size_t> steps;
};

/// "{kind: reply_lost, transfer: 3}" for each.
std::vector<std::string> fault_texts(const Trial& trial);

/// The scenario and the bench that a campaign is about.
class Subject {
 public:
  /// Fails with `bad_file`, or with `bad_usage` unless the bench is virtual. With `sent`, no other file is
  /// read.
  Subject(const std::filesystem::path& file, const std::vector<std::string>& assignments,
          bench::BenchFile bench, const engine::Bundle* sent = nullptr);

  const std::string& name() const { return name_; }
  const bench::BenchFile& bench() const { return bench_; }
  std::size_t step_count() const;
  /// Differs when the scenario, a file that it names, its parameters or the bench file do.
  const std::string& fingerprint() const { return fingerprint_; }

  engine::Scenario scenario_for(const Trial& trial) const;
  /// The same as a file, which may be put in any folder of this host.
  std::string text_for(const Trial& trial) const;

 private:
  engine::Node document_for(const Trial& trial) const;

  engine::Node document_;
  bench::BenchFile bench_;
  std::string name_;
  std::string fingerprint_;
};

/// A trial that still fails, but would not with any one fault less or its last step dropped. Where it can,
/// each fault strikes one transfer, and the seed is the default.
Trial shrink(Trial trial, std::size_t step_count, const std::function<bool(const Trial&)>& fails);

}  // namespace cellbench::campaign
