// Tracing, recording and replaying, as a bench sees them.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/traces/capture_state.hpp"
#include "daemon/traces/mpsse_reader.hpp"
#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/bus/spi.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"

namespace cellbench::traces {

inline constexpr std::string_view recording_name = "adapter.rec";

/// Fails with `bad_usage` unless `option`, which is --trace, --record or --replay, works on this bench.
void check_capturable(const bench::BenchFile& file, std::string_view option);

/// Makes the layers that a bench puts around its equipment for one run. They must not outlive it, nor what
/// they are put around.
class Capture final : public bench::Tap {
 public:
  /// Checks all of the recording at `replay`, if there is one. Fails with `bad_recording`.
  Capture(const std::optional<std::string>& replay, StopFlag& stop);

  // Each creates its files in `folder`, before the run.
  void trace(const std::filesystem::path& folder) { state_.tracer.emplace(folder); }
  void record(const std::filesystem::path& folder) { state_.recording.emplace(folder / recording_name); }

  bool replaying() const override { return state_.player != nullptr; }
  /// Empty unless it is replaying.
  std::optional<std::uint64_t> recorded_seed() const {
    return replaying() ? std::optional(state_.player->seed()) : std::nullopt;
  }

  void watch(reports::Recorder& recorder) override { state_.watch(recorder); }
  /// Fails with `write_failed` or `replay_diverged`.
  void finish() override { state_.finish(); }

  std::unique_ptr<bus::Clock> clock(bus::Clock& own) override;
  /// Tells the waveform which of the adapter's pins go to the reader.
  void set_pins(const ftdi::SpiPins& pins);
  /// A replay does not call `open`.
  std::unique_ptr<bus::MpsseLink> link(Port port, const std::function<bus::MpsseLink&()>& open);
  std::unique_ptr<RandomSource> random(std::unique_ptr<RandomSource> own) override;
  /// For a bus that is behind no `link`.
  std::unique_ptr<bus::SpiBus> spi(std::unique_ptr<bus::SpiBus> own);
  std::unique_ptr<bus::I2cBus> i2c(std::unique_ptr<bus::I2cBus> own);
  std::unique_ptr<iso15693::Transceiver> air(iso15693::Transceiver& own);

 private:
  CaptureState state_;
};

}  // namespace cellbench::traces
