#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/controller/steps/serial/line_pattern.hpp"
#include "daemon/controller/steps/serial/serial_input.hpp"
#include "daemon/engine/step.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode serial_mismatch{"serial_mismatch", Blame::device};
}

namespace cellbench::steps {

inline constexpr std::size_t serial_bytes_max = 4096;

/// A listener waits for one answer. It reads no further than it must, and leaves what follows for the next
/// step. Each wait fails with `serial_mismatch`.
class SerialListener {
 public:
  /// This says whether the echo of the request can be the answer.
  enum class Echo : std::uint8_t { skip, match, match_and_warn };

  struct Settings {
    Duration limit;
    Echo echo = Echo::skip;
    bool raw = false;  ///< Escape sequences are kept.
  };

  SerialListener(engine::StepContext& step, bus::SerialPort& port, SerialInput& input,
                 const Settings& settings)
      : step_(step),
        port_(port),
        input_(input),
        settings_(settings),
        deadline_(port.clock().now() + settings.limit) {}

  void await(std::string_view reply);
  double number(NumberStyle style);
  /// Returns the first line that fits, without its end.
  std::string line(const LinePattern& pattern);

  /// Returns the value, after a warning of any doubt about `text`.
  double accept(const PrintedNumber& number, std::string_view text);
  /// Tells when the last byte of the reply or the line came.
  Duration matched_at() const { return matched_at_; }
  /// Gives the last of what was used, fit to be shown.
  std::string latest() const;

 private:
  bool read_until(Duration deadline);
  bool read() { return read_until(deadline_); }
  void use(std::size_t count);
  void confirm_end(std::string_view text, bool (*continues)(char));
  bool is_answer(std::size_t first, std::size_t end);
  bool is_answer(std::string_view line, const LinePattern& pattern);
  [[noreturn]] void give_up(std::string_view wanted);

  engine::StepContext& step_;
  bus::SerialPort& port_;
  SerialInput& input_;
  Settings settings_;
  Duration deadline_;
  Duration matched_at_{};
  std::string used_;
  bool skipped_echo_ = false;
};

}  // namespace cellbench::steps
