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
    bool raw = false;           ///< Escape sequences are kept.
    bool reads_number = false;  ///< The step takes a number from the answer.
  };

  SerialListener(engine::StepContext& step, bus::SerialPort& port, SerialInput& input,
                 const Settings& settings)
      : step_(step),
        port_(port),
        input_(input),
        settings_(settings),
        deadline_(port.clock().now() + settings.limit) {}

  /// Here and in `line`, a doubtful match counts only if no better one follows, and then with a warning.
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
  enum class Doubt : std::uint8_t { none, inside_word, recased_echo };

  bool read_until(Duration deadline);
  bool read() { return read_until(deadline_); }
  void use(std::size_t count);
  void confirm_end(std::string_view text, bool (*continues)(char));
  bool is_answer(std::size_t first, std::size_t end);
  bool is_answer(std::size_t first, std::size_t end, const LinePattern& pattern);
  bool peek(std::size_t index);
  Duration search_deadline() const;
  Doubt doubt_of(std::size_t first, std::size_t end);
  Doubt doubt_of(std::size_t first, std::size_t end, const LinePattern& pattern) const;
  std::optional<std::size_t> better_reply(std::string_view reply, std::size_t doubtful);
  std::optional<std::size_t> better_line(const LinePattern& pattern, std::size_t first);
  void bear(Doubt doubt, std::size_t end, std::string_view shown, std::string_view wanted);
  [[noreturn]] void give_up(std::string_view wanted);

  engine::StepContext& step_;
  bus::SerialPort& port_;
  SerialInput& input_;
  Settings settings_;
  Duration deadline_;
  Duration matched_at_{};
  std::string used_;
  std::string rest_of_word_;  ///< This follows `used_`, and is left for the next step.
  bool used_ends_in_echo_ = false;
  bool skipped_echo_ = false;
};

}  // namespace cellbench::steps
