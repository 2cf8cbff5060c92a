#pragma once

#include <cstdint>
#include <istream>
#include <memory>
#include <optional>
#include <string>

#include "daemon/traces/recording.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode replay_diverged{"replay_diverged", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::traces {

/// Answers a run from a recording, as long as the run asks what the recorded one asked.
///
/// The waits inside a batch are computed from the clock, so the clock's readings are played too. Another
/// version of the program may read it more or less often; then only waits differ, which is allowed and
/// counted.
class Player {
 public:
  /// Checks the whole recording first. Fails with `bad_recording`.
  Player(std::unique_ptr<std::istream> in, const std::string& name, StopFlag& stop);
  static std::unique_ptr<Player> open(const std::string& path, StopFlag& stop);

  std::uint64_t seed() const { return run_.number; }
  const std::string& bench_name() const { return run_.text; }
  bool holds_secrets() const { return reader_->holds_secrets(); }
  /// Keeps data out of messages, as is done anyway for a recording that holds secrets.
  void be_discreet() { discreet_ = true; }
  /// Names the scenario and step that the run is in.
  void set_place(std::string place) { place_ = std::move(place); }

  Duration time() const { return time_; }
  Duration read_clock();
  void sleep(Duration time);

  /// The recorded counterpart of `asked`, of which kind, port, `sent` and the size of `received` count.
  /// Throws the error that was recorded, or fails with `replay_diverged`, as every later call then does.
  Entry play(const Entry& asked);
  /// Fails with `replay_diverged` if the run has left part of the recording unused.
  void finish();
  const std::optional<Error>& divergence() const { return divergence_; }
  std::uint64_t transfers_with_other_waits() const { return other_waits_; }

 private:
  void advance();
  void skip_marks();
  [[noreturn]] void diverge(std::string_view now, std::string_view then);

  std::unique_ptr<std::istream> in_;
  std::optional<RecordingReader> reader_;
  StopFlag& stop_;
  Entry run_;
  Entry next_;
  std::size_t readings_used_ = 0;
  Duration time_{};
  std::string place_ = "the opening of the bench";
  std::string recorded_place_ = place_;
  std::uint64_t transfers_ = 0;
  std::uint64_t other_waits_ = 0;
  bool discreet_ = false;
  std::optional<Error> divergence_;
};

}  // namespace cellbench::traces
