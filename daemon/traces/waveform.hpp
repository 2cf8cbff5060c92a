#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "daemon/traces/stream_file.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::traces {

enum class Signal : std::uint8_t { sck, mosi, miso, cs, pdown, irq, wait, scl, sda };

/// bus.vcd. It is drawn with a pen that moves only forwards.
class Waveform final : public Output {
 public:
  explicit Waveform(std::filesystem::path path);

  Duration pen() const { return pen_; }
  /// Stays where it is if it is past `time`.
  void move_to(Duration time);
  void advance(Duration time) { pen_ += time; }
  /// No level means unknown.
  void set(Signal signal, std::optional<bool> level);
  void conclude() override;

 private:
  static constexpr std::size_t signal_count = 9;

  void stamp();

  Duration pen_{};
  std::int64_t stamped_ = 0;
  std::array<char, signal_count> levels_{'0', '0', 'x', '1', 'x', 'x', '0', '1', '1'};
};

}  // namespace cellbench::traces
