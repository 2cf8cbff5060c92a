// The `pattern` of a `serial` step, with its `metrics`. RE2 matches in linear time, and without recursion.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/controller/steps/serial/printed_number.hpp"
#include "daemon/engine/step.hpp"

namespace re2 {
class RE2;
}

namespace cellbench::steps {

class LinePattern {
 public:
  /// A named group gives a metric if `metrics` lists it, and else a fact.
  struct Capture {
    std::string name;
    std::size_t group = 0;
    bool is_metric = false;
    bool is_hex = false;
    std::string unit;
    bool may_follow_dash = false;  ///< The pattern spells out a dash, which is then no sign.
  };

  /// The whole match comes first, and then each group. Each is a part of the line, or has no data if the
  /// group took no part.
  using Match = std::vector<std::string_view>;

  /// Fails with `bad_file`.
  explicit LinePattern(const engine::Value& args);

  const std::vector<Capture>& captures() const { return captures_; }
  /// Prefers a match that cuts no word.
  std::optional<Match> match(std::string_view line) const;
  /// Tells whether the match starts or ends inside a word. A metric at its edge is checked as a number
  /// instead.
  bool cuts_word(std::string_view line, const Match& match) const;

 private:
  void read_metrics(const engine::Value& metrics);
  std::optional<Match> match_from(std::string_view line, std::size_t start) const;

  std::shared_ptr<const re2::RE2> expression_;
  std::vector<Capture> captures_;
};

/// Reads the capture's number. It is a problem if the pattern has cut it out of a longer one.
PrintedNumber captured_number(std::string_view line, const LinePattern::Match& match,
                              const LinePattern::Capture& capture, NumberStyle style);

}  // namespace cellbench::steps
