#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "daemon/traces/player.hpp"
#include "daemon/traces/tracer.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "reports/recorder.hpp"

namespace cellbench::traces {

/// adapter.rec.
class RecordingFile final : public Output {
 public:
  explicit RecordingFile(std::filesystem::path path);

  void set_banner(std::string_view banner) override { Output::set_banner(banner_line(banner)); }
  /// Keeps it for the next entry.
  void add_reading(Duration time);
  void add(Entry& entry);
  void conclude() override;

 private:
  EntryEncoder encoder_;
  std::vector<Duration> readings_;
};

/// What the layers of a Capture share: the files, the recording that is played, and the run's progress.
class CaptureState final : public reports::Observer {
 public:
  explicit CaptureState(StopFlag& stop) : stop_(stop) {}

  std::optional<Tracer> tracer;
  std::optional<RecordingFile> recording;
  std::unique_ptr<Player> player;

  void watch(reports::Recorder& recorder);
  void finish();

  void attach(bus::Clock& clock);
  void detach();
  /// For traces. A recording holds only the readings that the program takes, so it is the same without them.
  Duration time() const;
  Duration read_clock();
  void sleep(Duration time);

  /// Has `live` fill in the rest of `entry`, or takes that from the recording that is played. Records the
  /// outcome, also if it is an Error.
  void perform(Entry& entry, const std::function<void()>& live);
  /// Call it before the secret is written anywhere.
  void note_secret();

 private:
  void run_began(const reports::RunResult& run) override;
  void scenario_began(const reports::ScenarioResult& scenario) override;
  void step_began(const reports::ScenarioResult& scenario, const reports::StepResult& step) override;
  void sample_added(const reports::StepResult& step, const reports::Sample& sample) override;
  void step_ended(const reports::ScenarioResult& scenario, const reports::StepResult& step) override;
  void scenario_ended(const reports::ScenarioResult& scenario) override;

  std::vector<Output*> outputs();
  void write_banners(bool finished);
  void record(Entry entry);

  StopFlag& stop_;
  reports::Recorder* recorder_ = nullptr;
  const reports::RunResult* run_ = nullptr;
  reports::Source banner_source_ = reports::Source::none;
  bus::Clock* clock_ = nullptr;
  Duration last_time_{};  ///< Of the bench that was open last.
  bool secret_ = false;
};

}  // namespace cellbench::traces
