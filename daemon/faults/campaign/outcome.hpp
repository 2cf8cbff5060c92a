// What one run of a campaign comes to.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "hil_adapters/base/time.hpp"

namespace cellbench::campaign {

/// The check that a run failed.
enum class Check : std::uint8_t {
  none,
  wrong_value,
  unauthenticated_read,
  field_on,
  bad_report,
  hang,
  crash
};

/// The documented reason for which a wrong value passed as good. Likelier reasons come first.
enum class Escape : std::uint8_t {
  none,
  verify_none,
  stuck_sensor,
  wrong_calibration,
  verify_last,
  i2c_error,
  spi_error
};

constexpr std::string_view to_string(Check check) {
  constexpr auto names = std::to_array<std::string_view>(
      {"none", "wrong_value", "unauthenticated_read", "field_on", "bad_report", "hang", "crash"});
  return names.at(static_cast<std::size_t>(check));
}

constexpr std::string_view to_string(Escape escape) {
  constexpr auto names = std::to_array<std::string_view>(
      {"none", "verify_none", "stuck_sensor", "wrong_calibration", "verify_last", "i2c_error", "spi_error"});
  return names.at(static_cast<std::size_t>(escape));
}

/// Text that can cross a pipe inside a struct. What does not fit is dropped.
template <std::size_t size>
class ShortText {
 public:
  void set(std::string_view text) {
    characters_ = {};
    std::copy_n(text.begin(), std::min(text.size(), size - 1), characters_.begin());
  }
  std::string get() const { return characters_.data(); }

 private:
  std::array<char, size> characters_{};
};

/// How much there is in a run for faults to strike. Of a sweep, the most at any point.
struct Extent {
  std::uint64_t exchanges = 0;
  std::uint64_t round_trips = 0;
  std::uint64_t eeprom_writes = 0;
  Duration duration{};
  /// Bit n stands for tag n + 1. Faults aim at the first 64 tags.
  std::uint64_t tags = 0;
  std::uint64_t sensors = 0;
};

struct Outcome {
  Check failed = Check::none;
  Escape escape = Escape::none;
  bool struck = false;
  /// The first error other than a missed limit, if there was one.
  ShortText<40> error;
  /// Of the failed check, or else of the error.
  ShortText<400> detail;
  std::uint64_t values_checked = 0;
  Extent extent;
  Duration cpu_time{};
  ShortText<200> unchecked_steps;

  /// Tells whether the run came to its end with values, none of which could be checked.
  bool checks_no_value() const {
    return values_checked == 0 && error.get().empty() && !unchecked_steps.get().empty();
  }
};

}  // namespace cellbench::campaign
