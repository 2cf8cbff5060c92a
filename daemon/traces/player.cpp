#include "daemon/traces/player.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "daemon/traces/words.hpp"
#include "hil_adapters/ftdi/url.hpp"
#include "reports/text.hpp"

namespace cellbench::traces {
namespace {

using EntryKind = Entry::Kind;

constexpr std::size_t quoted_text_limit = 1000;

std::string recorded_text(const std::string& text) {
  return reports::printable(reports::shortened(text, quoted_text_limit));
}

[[noreturn]] void fail_as_recorded(const Entry& entry) {
  constexpr std::array codes{errors::no_adapter,   errors::no_permission,   errors::adapter_busy,
                             errors::adapter_lost, errors::adapter_timeout, errors::adapter_ambiguous};
  for (const ErrorCode& code : codes) {
    if (code.name == entry.error) throw Error(code, recorded_text(entry.text));
  }
  fail(errors::no_adapter, "{} (recorded as {})", recorded_text(entry.text), recorded_text(entry.error));
}

std::vector<MpsseCommand> without_waits(ByteView bytes) {
  std::vector<MpsseCommand> commands = read_commands(bytes);
  std::erase_if(commands,
                [](const MpsseCommand& command) { return command.kind == MpsseCommand::Kind::idle; });
  return commands;
}

bool same_command(const MpsseCommand& a, const MpsseCommand& b) {
  return std::ranges::equal(a.bytes, b.bytes);
}

/// The command that tells most about a transfer: its first NFC request or, failing that, its first data.
std::string transfer_text(const Entry& entry, bool discreet) {
  std::string text = "use the adapter";
  bool has_data = false;
  for (const MpsseCommand& command : read_commands(entry.sent)) {
    if (is_nfc_request(entry.port, command)) return command_text(entry.port, command, discreet);
    if (!command.out.empty() && !std::exchange(has_data, true))
      text = command_text(entry.port, command, discreet);
  }
  return text;
}

/// To follow "would".
std::string entry_text(const Entry& entry, bool discreet) {
  const std::string_view adapter =
      entry.port == Port::reader ? "the reader's adapter" : "the wired bus's adapter";
  switch (entry.kind) {
    case EntryKind::bench:
      return "set up a new bench";
    case EntryKind::open:
      return fmt::format("open {}", adapter);
    case EntryKind::restart:
      return fmt::format("restart {}", adapter);
    case EntryKind::transfer:
      return transfer_text(entry, discreet);
    case EntryKind::random:
      return fmt::format("draw {} random bytes", entry.received.size());
    default:
      return "end";
  }
}

/// What each of two transfers does where they first differ, waits aside. Empty if they do not.
std::optional<std::pair<std::string, std::string>> difference(const Entry& now, const Entry& then,
                                                              bool discreet) {
  const std::vector<MpsseCommand> ours = without_waits(now.sent);
  const std::vector<MpsseCommand> theirs = without_waits(then.sent);
  const auto [a, b] = std::ranges::mismatch(ours, theirs, same_command);
  if (a == ours.end() && b == theirs.end()) return std::nullopt;
  const auto text = [&](const std::vector<MpsseCommand>& commands, auto at) -> std::string {
    if (at == commands.end()) return "end the round trip";
    std::string first = command_text(now.port, *at, discreet);
    const auto request =
        std::find_if(at, commands.end(), [&](const auto& each) { return is_nfc_request(now.port, each); });
    if (request == at || request == commands.end()) return first;
    return fmt::format("{}, and then {}", first, command_text(now.port, *request, discreet));
  };
  return std::pair(text(ours, a), text(theirs, b));
}

}  // namespace

Player::Player(std::unique_ptr<std::istream> in, const std::string& name, StopFlag& stop)
    : in_(std::move(in)), stop_(stop) {
  for (RecordingReader check(*in_, name); check.next();) {
  }
  in_->clear();
  in_->seekg(0);
  run_ = reader_.emplace(*in_, name).next().value_or(Entry());
  run_.text = recorded_text(run_.text);
  discreet_ = holds_secrets();
  advance();
}

std::unique_ptr<Player> Player::open(const std::string& path, StopFlag& stop) {
  std::error_code problem;
  if (!std::filesystem::is_regular_file(path, problem)) {
    fail(errors::bad_recording, "{}: {}. Name a recording, such as results/first/adapter.rec.", path,
         problem ? problem.message() : "not a file");
  }
  auto in = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*in) fail(errors::bad_recording, "{}: cannot read it: {}.", path, std::strerror(errno));
  return std::make_unique<Player>(std::move(in), path, stop);
}

Duration Player::read_clock() {
  while (next_.kind == EntryKind::mark && readings_used_ == next_.readings.size()) advance();
  if (readings_used_ < next_.readings.size()) time_ = std::max(time_, next_.readings[readings_used_++]);
  return time_;
}

void Player::sleep(Duration time) { time_ += time; }

Entry Player::play(const Entry& asked) {
  if (divergence_)
    fail(errors::replay_diverged, "the replay has diverged, so there is no adapter to talk to");
  skip_marks();
  if (asked.kind == EntryKind::transfer) ++transfers_;
  if (asked.kind != next_.kind || asked.port != next_.port)
    diverge(entry_text(asked, discreet_), entry_text(next_, discreet_));
  if (asked.sent != next_.sent) {
    if (const auto texts = difference(asked, next_, discreet_)) diverge(texts->first, texts->second);
    ++other_waits_;
  }
  if (next_.error.empty() && asked.received.size() != next_.received.size()) {
    diverge(fmt::format("take {} bytes", asked.received.size()),
            fmt::format("take {}", next_.received.size()));
  }
  Entry played = std::exchange(next_, {});
  time_ = played.kind == EntryKind::bench ? Duration() : std::max(time_, played.ended);
  advance();
  if (!played.error.empty()) fail_as_recorded(played);
  return played;
}

void Player::finish() {
  if (divergence_) return;
  skip_marks();
  place_ = "the end of the run";
  if (next_.kind != EntryKind::end) diverge("end", entry_text(next_, discreet_));
}

void Player::advance() {
  if (next_.kind == EntryKind::mark) recorded_place_ = recorded_text(next_.text);
  next_ = reader_->next().value_or(Entry());
  readings_used_ = 0;
  if (next_.kind == EntryKind::stop) {
    // No later than the recorded run saw it, and after the last transfer that it made before.
    stop_.request(static_cast<int>(next_.number));
    next_.kind = EntryKind::mark;
    next_.text = recorded_place_;
  }
}

void Player::skip_marks() {
  while (next_.kind == EntryKind::mark) advance();
}

void Player::diverge(std::string_view now, std::string_view then) {
  const bool killed = next_.kind == EntryKind::end && reader_->unfinished();
  const std::string message = fmt::format(
      "the replay diverges in {}, at round trip {}, {:.6f} s (offset {} of the recording). This run would "
      "{}. The recorded run, in {}, {}. Replay with the scenarios, parameters and bench file ('{}') that "
      "were recorded.",
      place_, transfers_, to_seconds(time_), reader_->offset(), now, recorded_place_,
      killed ? "was killed or lost power" : fmt::format("went on to {}", then), bench_name());
  throw Error(divergence_.emplace(errors::replay_diverged, message));
}

}  // namespace cellbench::traces
