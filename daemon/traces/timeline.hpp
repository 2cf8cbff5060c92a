#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "daemon/traces/stream_file.hpp"
#include "hil_adapters/base/time.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::traces {

enum class Track : std::uint8_t { scenario, step, field, nfc, spi, i2c, usb };

/// trace.json, in the Trace Event format that Perfetto opens.
class Timeline final : public Output {
 public:
  explicit Timeline(std::filesystem::path path);

  /// Spans of one track come in order. One that would overlap the last starts at its end.
  void span(Track track, std::string_view name, Duration began, Duration ended, std::string_view detail = {});
  void counter(std::string_view name, Duration time, double value);
  void conclude() override;

 private:
  static constexpr std::size_t track_count = 7;

  reports::JsonWriter& begin_event(const char* phase, std::string_view name, Duration time);

  reports::JsonWriter json_;
  std::array<Duration, track_count> ends_{};
};

}  // namespace cellbench::traces
