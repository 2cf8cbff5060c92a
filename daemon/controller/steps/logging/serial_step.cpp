#include <charconv>

#include "daemon/controller/steps/logging/logging.hpp"
#include "reports/text.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode serial_mismatch{"serial_mismatch", Blame::device};
}

namespace cellbench::steps {
namespace {

constexpr std::size_t serial_bytes_max = 4096;

/// The argument `key` as text, or `key`_hex as bytes.
std::string serial_bytes(const Value& args, const std::string& key) {
  const Value& hex = args[key + "_hex"];
  if (!hex.present()) return args.has(key) ? args[key].text() : "";
  if (args.has(key)) hex.fail(fmt::format("give {0} or {0}_hex, not both.", key));
  return {hex.bytes().begin(), hex.bytes().end()};
}

void check_serial(const Value& args) {
  const std::string request = serial_bytes(args, "send");
  const std::string reply = serial_bytes(args, "reply");
  if (request.empty() && reply.empty()) args.fail("`serial` needs something to `send`, a `reply`, or both.");
  if (std::max(request.size(), reply.size()) > serial_bytes_max) {
    args.fail(fmt::format("`serial` sends and awaits at most {} bytes.", serial_bytes_max));
  }
  if (args["number"].boolean() && reply.empty()) args["number"].fail("give the text before it as `reply`.");
}

/// Reads a byte at a time, so that what follows a match is left for the next step.
class SerialListener {
 public:
  SerialListener(StepContext& step, bus::SerialPort& port, Duration limit)
      : step_(step), port_(port), limit_(limit), deadline_(port.clock().now() + limit) {}

  void await(std::string_view reply) {
    while (!heard_.ends_with(reply)) {
      if (!next()) give_up(fmt::format("\"{}\"", reports::printable(reply)));
    }
  }

  /// It ends at the first byte that cannot be part of one, or at the deadline.
  double number() {
    std::string text;
    while (const std::optional<char> letter = next()) {
      if (text.empty() && (*letter == ' ' || *letter == '\t' || *letter == '+')) continue;
      if (std::string_view("0123456789.-+eE").find(*letter) == std::string_view::npos || text.size() == 64)
        break;
      text += *letter;
    }
    double value = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{}) give_up("a number");
    return value;
  }

  std::string latest() const {
    constexpr std::size_t shown = 200;
    return reports::printable(
        std::string_view(heard_).substr(heard_.size() - std::min(heard_.size(), shown)));
  }

 private:
  std::optional<char> next() {
    for (Duration left; (left = deadline_ - port_.clock().now()) > 0ns;) {
      step_.checkpoint();
      std::uint8_t byte = 0;
      if (port_.read({&byte, 1}, std::min<Duration>(left, 50ms)) == 0) continue;
      if (heard_.size() == 2 * serial_bytes_max) heard_.erase(0, serial_bytes_max);
      heard_ += static_cast<char>(byte);
      return heard_.back();
    }
    return std::nullopt;
  }

  [[noreturn]] void give_up(std::string_view wanted) const {
    fail(errors::serial_mismatch,
         "{} did not send {} within {:g} ms. {} Check the baud rate and the line end.", port_.name(), wanted,
         to_ms(limit_), heard_.empty() ? "It sent nothing." : fmt::format("It last sent \"{}\".", latest()));
  }

  StepContext& step_;
  bus::SerialPort& port_;
  Duration limit_;
  Duration deadline_;
  std::string heard_;
};

/// It gives up on a peer that never pauses.
void discard_input(bus::SerialPort& port) {
  std::array<std::uint8_t, serial_bytes_max> room{};
  for (int reads = 0; reads < 32 && port.read(room, 0ns) != 0;) ++reads;
}

void run_serial(StepContext& step) {
  const Value& args = step.args();
  bus::SerialPort& port = mcu_of(step).line();
  const std::string request = serial_bytes(args, "send");
  const std::string reply = serial_bytes(args, "reply");
  repeat(step, [&](std::uint64_t iteration) {
    if (!request.empty()) {
      discard_input(port);
      port.write(Bytes(request.begin(), request.end()));
    }
    const Duration sending = bus::line_time(request.size(), port.baud());
    if (reply.empty()) return step.sleep(sending);
    const Duration start = port.clock().now();
    SerialListener listener(step, port, sending + args["within"].duration());
    listener.await(reply);
    step.metric("reply_time").add(iteration, to_ms(port.clock().now() - start));
    if (args["number"].boolean()) step.metric("value").add(iteration, listener.number());
    if (iteration == 0) step.fact("received", listener.latest());
  });
}

}  // namespace

StepType serial_step() {
  return {.name = "serial",
          .summary = "Sends bytes on the controller's port and waits for others, for firmware of any kind.",
          .arguments =
              {schema::text("send", R"(Text, with its line end: "STATUS\r\n". Earlier input is dropped.)"),
               schema::bytes("send_hex", "The same as bytes.", 1, serial_bytes_max),
               schema::text("reply", "Text to wait for. What comes before it is passed over."),
               schema::bytes("reply_hex", "The same as bytes.", 1, serial_bytes_max),
               schema::boolean("number", "Whether a decimal number follows the reply.").with_default("false"),
               schema::quantity("within", "From the end of sending.", Dimension::time, "1 ms", "1 h")
                   .with_default("1 s"),
               count_argument("How many times.")},
          .metrics = {{"reply_time", "ms", "From the start of sending to the reply's end."},
                      {"value", "", "Only with `number: true`."}},
          .check = check_serial,
          .run = run_serial};
}

}  // namespace cellbench::steps
