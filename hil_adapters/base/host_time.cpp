#include "hil_adapters/base/host_time.hpp"

#include <fmt/core.h>

#include <ctime>

namespace cellbench {

std::int64_t wall_ms() {
  return std::chrono::system_clock::now().time_since_epoch() / std::chrono::milliseconds(1);
}

std::string date_text(std::int64_t time_ms, Fraction fraction) {
  const std::int64_t milliseconds = (time_ms % 1000 + 1000) % 1000;
  const std::time_t seconds = time_ms / 1000 - (time_ms % 1000 < 0 ? 1 : 0);
  std::tm utc{};
  gmtime_r(&seconds, &utc);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z", utc.tm_year + 1900, utc.tm_mon + 1,
                     utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec,
                     fraction == Fraction::none ? "" : fmt::format(".{:03}", milliseconds));
}

}  // namespace cellbench
