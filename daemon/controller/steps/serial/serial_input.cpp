#include "daemon/controller/steps/serial/serial_input.hpp"

#include <algorithm>

#include "daemon/engine/files/words.hpp"

namespace cellbench::steps {

void SerialInput::restart(std::string_view request, bool is_text) {
  use(text_.size());
  is_text_ = is_text;
  escapes_ = {};
  unechoed_.clear();
  maybe_echo_.clear();
  ending_an_echo_ = false;
  while (!request.empty()) {
    const std::size_t end =
        is_text ? std::min(request.find_first_of("\r\n"), request.size()) : request.size();
    if (end > 0) unechoed_.push_back({std::string(request.substr(0, end)), end < request.size()});
    request.remove_prefix(std::min(end + 1, request.size()));
  }
}

void SerialInput::add(char byte, Duration time, bool raw) {
  const std::optional<char> shown = raw ? byte : escapes_.pass(byte);
  if (!shown) return;
  // A board may answer any line end with any other.
  const bool ends_line = *shown == '\r' || *shown == '\n';
  text_ += *shown;
  marks_.push_back({time, ending_an_echo_ && ends_line ? last_echo_ : Kind::said});
  ending_an_echo_ = ending_an_echo_ && *shown == '\r';
  if (unechoed_.empty()) return;
  const SentLine& sent = unechoed_.front();
  const bool was_whole = same(maybe_echo_, sent.text);
  maybe_echo_ += *shown;
  if (was_whole && ends_line) {
    ending_an_echo_ = *shown == '\r';
    return mark_echo();
  }
  std::string_view start = maybe_echo_;
  while (!same(start, std::string_view(sent.text).substr(0, start.size()))) start.remove_prefix(1);
  maybe_echo_.erase(0, maybe_echo_.size() - start.size());
  if (!sent.has_line_end && same(maybe_echo_, sent.text)) mark_echo();
}

bool SerialInput::same(std::string_view heard, std::string_view sent) const {
  return is_text_ ? engine::same_word(heard, sent) : heard == sent;
}

void SerialInput::mark_echo() {
  last_echo_ = maybe_echo_.starts_with(unechoed_.front().text) ? Kind::echo : Kind::recased;
  for (std::size_t i = marks_.size() - std::min(marks_.size(), maybe_echo_.size()); i < marks_.size(); ++i)
    marks_[i].kind = last_echo_;
  maybe_echo_.clear();
  unechoed_.pop_front();
}

void SerialInput::settle() {
  if (!unechoed_.empty() && same(maybe_echo_, unechoed_.front().text)) mark_echo();
}

void SerialInput::use(std::size_t count) {
  text_.erase(0, count);
  marks_.erase(marks_.begin(), marks_.begin() + static_cast<std::ptrdiff_t>(count));
}

std::string SerialInput::bytes_of(Kind kind, std::size_t first, std::size_t end) const {
  std::string bytes;
  for (std::size_t i = first; i < end; ++i) {
    if (marks_[i].kind == kind) bytes += text_[i];
  }
  return bytes;
}

std::string SerialInput::echo_in(std::size_t first, std::size_t end) const {
  return bytes_of(Kind::echo, first, end);
}

std::string SerialInput::recased_in(std::size_t first, std::size_t end) const {
  return bytes_of(Kind::recased, first, end);
}

}  // namespace cellbench::steps
