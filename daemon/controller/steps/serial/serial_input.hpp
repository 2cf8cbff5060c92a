#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/controller/bench/mcu_device.hpp"
#include "hil_adapters/base/escapes.hpp"

namespace cellbench::steps {

/// This part holds what a board has sent and no `serial` step has used, and knows which of it is an echo. It
/// lasts for the scenario, since one step may send what the next hears again.
class SerialInput {
 public:
  SerialInput(bench::Bench& /*bench*/, bench::McuDevice& /*board*/) {}

  /// Drops all that was heard. The board may echo each line of the request, or else all of it as bytes.
  void restart(std::string_view request, bool is_text);
  /// Escape sequences are left out unless the byte is `raw`.
  void add(char byte, Duration time, bool raw);
  /// Decides what may be an echo, when no more comes: one that lacks only its line end is one.
  void settle();
  void use(std::size_t count);

  const std::string& text() const { return text_; }
  Duration time_of(std::size_t index) const { return marks_[index].time; }
  /// Tells whether the text from here on may yet turn out to be an echo.
  bool is_undecided(std::size_t index) const { return text_.size() - index <= maybe_echo_.size(); }
  /// Returns those bytes of a stretch that are an echo.
  std::string echo_in(std::size_t first, std::size_t end) const;
  /// Returns those that repeat the request in another letter case, which an echo or an answer may do.
  std::string recased_in(std::size_t first, std::size_t end) const;

 private:
  enum class Kind : std::uint8_t { said, echo, recased };

  struct Mark {
    Duration time;
    Kind kind = Kind::said;
  };
  struct SentLine {
    std::string text;
    bool has_line_end = false;
  };

  void mark_echo();
  bool same(std::string_view heard, std::string_view sent) const;
  std::string bytes_of(Kind kind, std::size_t first, std::size_t end) const;

  bool is_text_ = false;
  Kind last_echo_ = Kind::echo;
  EscapeFilter escapes_;
  std::string text_;
  std::vector<Mark> marks_;
  std::deque<SentLine> unechoed_;
  std::string maybe_echo_;       ///< The latest bytes are these, and start the first of `unechoed_`.
  bool ending_an_echo_ = false;  ///< An echoed line has had its CR, and may still get its LF.
};

}  // namespace cellbench::steps
