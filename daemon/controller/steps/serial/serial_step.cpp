#include "daemon/controller/steps/logging/logging.hpp"
#include "daemon/controller/steps/serial/serial_listener.hpp"
#include "daemon/engine/files/words.hpp"
#include "reports/text.hpp"

namespace cellbench::steps {
namespace {

/// The argument `key` as text, or `key`_hex as bytes.
std::string serial_bytes(const Value& args, const std::string& key) {
  const Value& hex = args[key + "_hex"];
  if (hex.present()) {
    if (args.has(key)) hex.fail(fmt::format("give {0} or {0}_hex, not both.", key));
    return {hex.bytes().begin(), hex.bytes().end()};
  }
  if (!args.has(key)) return {};
  const std::string& text = args[key].text();
  if (text.ends_with("\\r") || text.ends_with("\\n")) {
    args[key].fail(fmt::format(
        R"(this ends in a backslash and a letter, not in a line end. YAML reads \r and \n only in double quotes, as in "AT\r\n". If the backslash is meant, use {}_hex.)",
        key));
  }
  return text;
}

void check_serial(const Value& args) {
  const std::string request = serial_bytes(args, "send");
  const std::string reply = serial_bytes(args, "reply");
  const std::string pattern = args.has("pattern") ? args["pattern"].text() : "";
  if (args.has("pattern") && pattern.empty())
    args["pattern"].fail("an empty pattern fits any line. Write one, or leave it out.");
  if (request.empty() && reply.empty() && pattern.empty())
    args.fail("`serial` needs something to `send`, a `reply` or `pattern`, or both.");
  if (std::max({request.size(), reply.size(), pattern.size()}) > serial_bytes_max) {
    args.fail(fmt::format("`serial` sends and awaits at most {} bytes.", serial_bytes_max));
  }
  const bool number = args["number"].boolean();
  if (number && args.has("pattern"))
    args["number"].fail("a pattern gives its numbers by `metrics`. Remove `number`.");
  if (number && reply.empty()) args["number"].fail("give the text before it as `reply`.");
  if (args.has("metrics") && !args.has("pattern"))
    args["metrics"].fail("these are captures, so they need a `pattern`.");
  for (const char* const key : {"base", "decimal"}) {
    if (args.has(key) && !number && !args.has("metrics"))
      args[key].fail("this has no effect without `number` or `metrics`.");
  }
}

std::vector<LinePattern::Capture> captures_of(const Value& args) {
  return args.has("pattern") ? LinePattern(args).captures() : std::vector<LinePattern::Capture>();
}

std::vector<engine::MetricType> captured_metrics(const Value& args, const bench::BenchFile* /*bench*/) {
  std::vector<engine::MetricType> metrics;
  for (const LinePattern::Capture& capture : captures_of(args)) {
    if (capture.is_metric) metrics.push_back({capture.name, capture.unit, "A capture of the pattern."});
  }
  return metrics;
}

std::vector<std::string> captured_facts(const Value& args) {
  std::vector<std::string> facts;
  for (const LinePattern::Capture& capture : captures_of(args)) {
    if (!capture.is_metric) facts.push_back(capture.name);
  }
  return facts;
}

class SerialRun {
 public:
  explicit SerialRun(StepContext& step)
      : step_(step), port_(mcu_of(step).line()), input_(step.bench().part<SerialInput>(mcu_of(step))) {
    if (args_.has("pattern")) pattern_.emplace(args_);
    if (args_.has("base")) style_.base = args_["base"].is("16") ? 16 : 10;
    if (args_.has("decimal"))
      style_.mark = args_["decimal"].is("comma") ? NumberStyle::Mark::comma : NumberStyle::Mark::point;
  }

  void exchange(std::uint64_t iteration) {
    if (!request_.empty()) send();
    const Duration sending = bus::line_time(request_.size(), port_.baud());
    if (reply_.empty() && !pattern_) return step_.sleep(sending);
    const Duration start = port_.clock().now();
    SerialListener listener(step_, port_, input_,
                            {.limit = sending + args_["within"].duration(),
                             .echo = echo(),
                             .raw = args_.has("reply_hex") || engine::contains(reply_, "\x1b"),
                             .reads_number = args_["number"].boolean() || args_.has("metrics")});
    if (!reply_.empty()) listener.await(reply_);
    const std::string line = pattern_ ? listener.line(*pattern_) : "";
    step_.metric("reply_time").add(iteration, to_ms(std::max(listener.matched_at() - start, Duration())));
    if (args_["number"].boolean()) step_.metric("value").add(iteration, listener.number(style_));
    if (iteration == 0) step_.fact("received", listener.latest());
    if (pattern_) record_captures(*pattern_, line, listener, iteration);
  }

 private:
  void send() {
    // This gives up on a peer that never pauses.
    std::array<std::uint8_t, serial_bytes_max> room{};
    for (int reads = 0; reads < 32 && port_.read(room, 0ns) != 0;) ++reads;
    input_.restart(request_, args_.has("send"));
    port_.write(Bytes(request_.begin(), request_.end()));
  }

  SerialListener::Echo echo() const {
    using enum SerialListener::Echo;
    if (args_.has("echo")) return args_["echo"].is("match") ? match : skip;
    const auto without_line_end = [](const std::string& text) {
      return text.substr(0, text.find_last_not_of("\r\n") + 1);
    };
    const bool is_loop_back = !pattern_ && !args_["number"].boolean() &&
                              !without_line_end(request_).empty() &&
                              without_line_end(request_) == without_line_end(reply_);
    return is_loop_back ? match_and_warn : skip;
  }

  void record_captures(const LinePattern& pattern, const std::string& line, SerialListener& listener,
                       std::uint64_t iteration) {
    const LinePattern::Match match = pattern.match(line).value();
    for (const LinePattern::Capture& capture : pattern.captures()) {
      const std::string text = reports::printable(match[capture.group]);
      if (!capture.is_metric) {
        step_.fact(capture.name, text);
        continue;
      }
      PrintedNumber number = captured_number(line, match, capture, style_);
      if (!number.problem.empty())
        number.problem = fmt::format("gives `{}` as \"{}\". That {}", capture.name, text, number.problem);
      step_.metric(capture.name).add(iteration, listener.accept(number, line));
    }
  }

  StepContext& step_;
  const Value& args_ = step_.args();
  bus::SerialPort& port_;
  SerialInput& input_;
  const std::string request_ = serial_bytes(args_, "send");
  const std::string reply_ = serial_bytes(args_, "reply");
  std::optional<LinePattern> pattern_;
  NumberStyle style_;
};

}  // namespace

StepType serial_step() {
  return {
      .name = "serial",
      .summary = "Sends bytes on the controller's port and waits for others, for firmware of any kind.",
      .arguments =
          {schema::text("send", R"(Text, with its line end: "STATUS\r\n". Earlier input is dropped.)"),
           schema::bytes("send_hex", "The same as bytes.", 1, serial_bytes_max),
           schema::text("reply",
                        "Text to wait for. What comes before it is passed over, and so are colour codes."),
           schema::bytes("reply_hex", "The same as bytes.", 1, serial_bytes_max),
           schema::boolean("number", "Whether a number follows the reply.").with_default("false"),
           schema::text(
               "pattern",
               "A regular expression that a line must fit, after any reply. Its named groups are facts."),
           schema::map(
               "metrics",
               "The named groups that are metrics instead, each with its unit, or `number`, or `hex`.",
               schema::text()),
           schema::choice("base",
                          "Of numbers without 0x or 0b. The default is 10, and refuses what looks like hex.",
                          {"10", "16"}),
           schema::choice("decimal",
                          "The decimal mark. The default is a point, and refuses what may have a comma.",
                          {"point", "comma"}),
           schema::choice("echo",
                          "Whether the echo of what was sent can be the reply. The default is `skip`, unless "
                          "the two are the same.",
                          {"skip", "match"}),
           schema::quantity("within", "From the end of sending.", Dimension::time, "1 ms", "1 h")
               .with_default("1 s"),
           count_argument("How many times.")},
      .metrics = {{"reply_time", "ms", "From the start of sending to the end of the reply, or of the line."},
                  {"value", "", "Only with `number: true`."}},
      .metrics_for = captured_metrics,
      .check = check_serial,
      .facts = {"received"},
      .facts_for = captured_facts,
      .run = [](StepContext& step) {
        SerialRun run(step);
        repeat(step, [&](std::uint64_t iteration) { run.exchange(iteration); });
      }};
}

}  // namespace cellbench::steps
