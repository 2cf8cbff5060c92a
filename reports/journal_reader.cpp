#include "reports/journal_reader.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <limits>

#include "hil_adapters/base/files.hpp"
#include "reports/folder.hpp"
#include "reports/journal_format.hpp"
#include "reports/json.hpp"
#include "reports/judge.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

/// What is wrong with one line.
struct Damage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Over thirty years, and small enough that a step's times can be added and subtracted.
Duration checked_time(std::int64_t nanoseconds) {
  constexpr std::int64_t nanoseconds_max = 1'000'000'000'000'000'000;
  if (nanoseconds < -nanoseconds_max || nanoseconds > nanoseconds_max) throw Damage("a time is out of range");
  return Duration(nanoseconds);
}

Duration time_in(const Json& event, const char* key) { return checked_time(event.get<std::int64_t>(key)); }
std::string text_in(const Json& event, const char* key) { return event.get<std::string>(key, ""); }
KeyValues pairs_in(const Json& event, const char* key) { return event.get<KeyValues>(key, {}); }

Source source_in(const Json& event) {
  const auto source = parse_source(text_in(event, "source"));
  if (!source) throw Damage("the source is unknown");
  return *source;
}

std::optional<Failure> failure_in(const Json& event) {
  const Json& error = event["error"];
  if (error.is_null()) return std::nullopt;
  const int blame = error.get<int>("blame");
  if (blame < static_cast<int>(Blame::device) || blame > static_cast<int>(Blame::bench)) {
    throw Damage("the blame is unknown");
  }
  return Failure{text_in(error, "code"), text_in(error, "message"), static_cast<Blame>(blame)};
}

FactValue fact_in(const Json& value) {
  if (value.kind() == Json::Kind::text) return value.text();
  if (value.kind() == Json::Kind::array) return value.as<std::vector<std::string>>("value");
  return value.is_null() ? std::numeric_limits<double>::quiet_NaN() : value.as<double>("value");
}

StepInfo step_in(const Json& event) {
  StepInfo info{.name = text_in(event, "name"),
                .label = text_in(event, "label"),
                .arguments = pairs_in(event, "arguments"),
                .start = time_in(event, "start_ns"),
                .sweep = pairs_in(event, "sweep"),
                .expected_failure = text_in(event, "expected_failure"),
                .verifies = event.get("verifies", std::vector<std::string>()),
                .supporting = event.get("supporting", false)};
  for (const Json& limit : event.at("limits", Json::Kind::array).items()) {
    const auto bound = [&](const char* key) { return limit.get<std::optional<double>>(key); };
    info.limits.push_back({text_in(limit, "metric"), text_in(limit, "statistic"), bound("min"), bound("max"),
                           bound("marginal_min"), bound("marginal_max"),
                           limit.get("despite_failure", false)});
  }
  return info;
}

StepOutcome outcome_in(const Json& event) {
  return {.duration = time_in(event, "duration_ns"),
          .budget = {time_in(event, "air_ns"), time_in(event, "protocol_wait_ns"),
                     time_in(event, "device_wait_ns"), time_in(event, "spi_ns"), time_in(event, "usb_ns")},
          .floor = time_in(event, "floor_ns"),
          .host = time_in(event, "host_ns"),
          .usb_round_trips = event.get<std::uint64_t>("usb_round_trips"),
          .exchanges = event.get<std::uint64_t>("exchanges"),
          .untrusted = event.get("untrusted", false),
          .error = failure_in(event),
          .skip_reason = text_in(event, "skip_reason"),
          .aborted = event.get("aborted", false),
          .wall_clock = event.get("wall_clock", false),
          .objection = event.get("objection", false)};
}

void replay_event(const Json& event, Judge& judge) {
  const std::string kind = text_in(event, "event");
  if (kind == "run") {
    judge.begin_run({source_in(event), event.get<std::uint64_t>("seed"), text_in(event, "version"),
                     text_in(event, "started"), pairs_in(event, "bench"), pairs_in(event, "meta")});
  } else if (kind == "bench") {
    judge.describe_bench(text_in(event, "key"), text_in(event, "value"));
  } else if (kind == "source") {
    judge.set_source(source_in(event));
  } else if (kind == "use") {
    judge.use_source(source_in(event));
  } else if (kind == "scenario") {
    judge.begin_scenario({text_in(event, "name"), text_in(event, "file"), pairs_in(event, "parameters"),
                          pairs_in(event, "sweep"), text_in(event, "skip_reason"),
                          event.get("tags", std::vector<std::string>()), text_in(event, "description")});
  } else if (kind == "step") {
    judge.begin_step(step_in(event));
  } else if (kind == "metric") {
    judge.declare_metric(
        text_in(event, "name"), text_in(event, "unit"),
        {event.get("wall_clock", false), parse_better(text_in(event, "better")).value_or(Better::by_unit),
         text_in(event, "chart"), event.get("marker", false)});
  } else if (kind == "origin") {
    judge.add_origin({text_in(event, "device"), text_in(event, "tag"), text_in(event, "tag_name")});
  } else if (kind == "tag_end") {
    judge.end_tag({event.get<OriginId>("origin"), failure_in(event), text_in(event, "skip_reason")});
  } else if (kind == "fact") {
    judge.add_fact({text_in(event, "name"), fact_in(event["value"])});
  } else if (kind == "fact_withdrawn") {
    judge.withdraw_fact(text_in(event, "name"));
  } else if (kind == "warning") {
    judge.warn(text_in(event, "message"));
  } else if (kind == "step_end") {
    judge.end_step(outcome_in(event));
  } else if (kind == "scenario_end") {
    judge.end_scenario(failure_in(event));
  } else if (kind == "stop") {
    const std::optional<Failure> cause = failure_in(event);
    if (!cause) throw Damage("the stop has no cause");
    judge.explain_stop(*cause);
  } else if (kind == "run_end") {
    judge.end_run({event.get<std::uint8_t>("signal"), time_in(event, "wall_ns"), failure_in(event)});
  } else {
    throw Damage(fmt::format("the event '{}' is unknown", kind));
  }
}

/// Takes a number and its comma off the front of `fields`.
template <typename Number>
Number take_field(std::string_view& fields) {
  Number number{};
  const char* start = fields.data();
  const char* end = start + fields.size();
  const auto read = std::from_chars(start, end, number);
  if (read.ec != std::errc() || read.ptr == end || *read.ptr != ',') throw Damage("a number is malformed");
  fields.remove_prefix(static_cast<std::size_t>(read.ptr + 1 - fields.data()));
  return number;
}

/// Nearly every line is a sample, so these bypass the JSON parser.
Sample sample_in(std::string_view fields) {
  constexpr std::string_view no_number = "null,";
  Sample sample;
  sample.metric = take_field<MetricId>(fields);
  sample.iteration = take_field<std::uint64_t>(fields);
  sample.time = checked_time(take_field<std::int64_t>(fields));
  if (fields.starts_with(no_number)) {
    sample.value = std::numeric_limits<double>::quiet_NaN();
    fields.remove_prefix(no_number.size());
  } else {
    sample.value = take_field<double>(fields);
  }
  const auto flags = take_field<unsigned>(fields);
  sample.quality = {(flags & journal::unverified_bit) != 0, (flags & journal::untrusted_bit) != 0};
  if (!fields.starts_with('"')) sample.origin = take_field<OriginId>(fields);
  return sample;
}

[[noreturn]] void fail_to_read_journal(const std::filesystem::path& path) {
  const char* reason = std::strerror(errno);
  fail(errors::bad_journal, "{}: cannot read it: {}. Name the folder that a run wrote with --out.",
       path.string(), reason);
}

class JournalReader {
 public:
  JournalReader(const Descriptor& file, std::filesystem::path path, Judge& judge)
      : path_(std::move(path)), file_(file), judge_(judge) {}

  /// Replays every whole line, and returns the number of bytes after the last.
  std::uint64_t replay() {
    constexpr std::size_t read_size = std::size_t{256} << 10;
    std::string chunk(read_size, '\0');
    for (;;) {
      const ssize_t count = read(file_.get(), chunk.data(), chunk.size());
      if (count == 0) return partial_size_;
      if (count > 0) split(std::string_view(chunk).substr(0, static_cast<std::size_t>(count)));
      if (count < 0 && errno != EINTR) fail_to_read_journal(path_);
    }
  }

  std::uint64_t whole_lines() const { return line_number_ - 1; }

 private:
  [[noreturn]] void refuse(std::string_view reason) const {
    if (reason.ends_with('.')) reason.remove_suffix(1);
    const std::string rescue =
        line_number_ == 1
            ? ""
            : fmt::format(" To report on what precedes it, copy the first {} lines to {} in a new folder.",
                          whole_lines(), journal_name);
    fail(errors::bad_journal, "{}:{}: this line is damaged: {}.{}", path_.string(), line_number_,
         printable(reason), rescue);
  }

  void split(std::string_view chunk) {
    for (std::size_t end = chunk.find('\n'); end != std::string_view::npos; end = chunk.find('\n')) {
      if (partial_size_ == 0) {
        replay_line(chunk.substr(0, end));
      } else {
        keep_partial(chunk.substr(0, end));
        if (partial_size_ > partial_.size()) refuse("it is too long");
        replay_line(partial_);
        partial_.clear();
        partial_size_ = 0;
      }
      ++line_number_;
      chunk.remove_prefix(end + 1);
    }
    keep_partial(chunk);
  }

  /// Past the limit only zeros may follow: a power cut can leave any number of them.
  void keep_partial(std::string_view text) {
    const std::size_t room = std::min(text.size(), journal::line_size_max - partial_.size());
    if (text.find_first_not_of('\0', room) != std::string_view::npos) refuse("it is too long");
    partial_ += text.substr(0, room);
    partial_size_ += text.size();
  }

  void check_version(std::string_view line) const {
    if (!line.starts_with(journal::opening)) refuse("it is not the start of a cellbench journal");
    std::uint64_t found = 0;
    std::from_chars(line.data() + journal::opening.size(), line.data() + line.size(), found);
    if (found >= 1 && found <= journal::format_version) return;
    fail(errors::bad_journal,
         "{}:1: the journal has format {}, and this cellbench reads 1 to {}. Use the version that wrote it.",
         path_.string(), found, journal::format_version);
  }

  void check_sum(std::string_view line) {
    if (line.size() <= journal::trailer_size) refuse("it is too short");
    const std::size_t summed = line.size() - journal::trailer_size;
    checksum_.add(line.substr(0, summed));
    bool intact = line.ends_with(line.front() == '[' ? "\"]" : "\"}");
    for (std::size_t i = 0; i < journal::checksum_digits; ++i) {
      intact = intact && line[summed + i] == checksum_.digit(i);
    }
    if (!intact) refuse("its checksum does not match, so it was changed or the line before it is missing");
  }

  void replay_line(std::string_view line) {
    if (line.ends_with('\r')) line.remove_suffix(1);  // A copy made through Windows.
    if (line_number_ == 1) check_version(line);
    check_sum(line);
    try {
      if (line.front() == '[') {
        judge_.add_sample(sample_in(line.substr(1)));
      } else {
        replay_event(Json::parse(line, journal::line_values_max), judge_);
      }
    } catch (const Damage& damage) {
      refuse(damage.what());
    } catch (const Error& error) {
      // Any other code is an observer's failure.
      if (error.code() != errors::internal_error && error.code() != errors::bad_request) throw;
      refuse(error.what());
    }
  }

  std::filesystem::path path_;
  const Descriptor& file_;
  Judge& judge_;
  journal::Checksum checksum_;
  std::uint64_t line_number_ = 1;
  std::string partial_;
  std::uint64_t partial_size_ = 0;
};

}  // namespace

Descriptor open_journal(const std::filesystem::path& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file) fail_to_read_journal(path);
  return file;
}

RunResult replay_journal(const Descriptor& file, const std::filesystem::path& path,
                         const std::vector<Observer*>& observers) {
  Judge judge;
  for (Observer* observer : observers) judge.add_observer(*observer);
  JournalReader reader(file, path, judge);
  const std::uint64_t torn_bytes = reader.replay();
  if (!judge.began()) {
    fail(errors::bad_journal,
         "{}:1: the journal holds no whole line: the run ended before it recorded anything.", path.string());
  }
  if (torn_bytes > 0) {
    judge.result().warnings.push_back(
        fmt::format("the journal's end is torn: {} bytes after line {} are incomplete and were left out",
                    torn_bytes, reader.whole_lines()));
  }
  if (!judge.ended()) judge.abandon_run();
  return std::move(judge.result());
}

}  // namespace cellbench::reports
