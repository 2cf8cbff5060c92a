#include "daemon/controller/link/link.hpp"

namespace cellbench::mcu {

std::string to_string(Status status) {
  constexpr std::array names{
      "ok",         "unknown_command", "bad_request", "not_enrolled",  "already_enrolled", "bad_certificate",
      "no_session", "not_authentic",   "replayed",    "needs_session", "no_log",           "refused"};
  const auto number = static_cast<std::size_t>(status);
  return number < names.size() ? names[number] : fmt::format("status {}", number);
}

Link::Link(bus::SerialPort& port, const StopFlag& stop, LinkSettings settings)
    : port_(port),
      stop_(stop),
      settings_(settings),
      inbox_(firmware::reply_size_max),
      transport_(*this, inbox_, {},
                 std::max<std::uint32_t>(firmware::Transport::standard_timeout_ms, settings.timeout / 1ms)) {}

Reply Link::exchange(Command command, ByteView arguments, Work work) {
  if (2 + arguments.size() > firmware::request_size_max) {
    fail(errors::bad_usage, "a request to the controller has at most {} bytes.", firmware::request_size_max);
  }
  request_ = {static_cast<std::uint8_t>(command), ++number_};
  append(request_, arguments);
  const std::uint64_t heard_before = bytes_heard_;
  const std::uint32_t frames_before = transport_.good_frames();
  for (unsigned tried = 0; tried < settings_.attempts; ++tried) {
    if (tried != 0) ++retries_;
    if (auto reply = attempt(settings_.timeout * (work == Work::curve ? 10 : 1))) return std::move(*reply);
  }
  const std::string what = fmt::format("{} did not answer command {:02X} at {} baud, in {} attempts",
                                       port_.name(), request_[0], port_.baud(), settings_.attempts);
  if (bytes_heard_ == heard_before) {
    fail(errors::mcu_silent, "{}. Check the baud rate, the wiring, and that the firmware runs.", what);
  }
  fail(errors::line_garbled, "{}; {} bytes came, with {} good frames. {}", what, bytes_heard_ - heard_before,
       transport_.good_frames() - frames_before,
       transport_.good_frames() == frames_before
           ? "Check the baud rate, and that the firmware speaks this protocol."
           : "Check the line for noise, and for an echo.");
}

std::optional<Reply> Link::attempt(Duration timeout) {
  constexpr Duration slice = 50ms;
  bus::Clock& clock = port_.clock();
  const Duration frame_time = bus::line_time(firmware::frame_size_max, port_.baud());
  // Frames put the time-out off, but a peer that never stops sending them cannot do so for ever.
  const Duration latest =
      clock.now() + 2 * timeout +
      2 * bus::line_time(firmware::request_size_max + firmware::reply_size_max, port_.baud());
  Duration last_frame = clock.now();
  frame_start_.reset();
  transport_.send(request_, now_ms());
  for (;;) {
    stop_.check();
    transport_.poll(now_ms());
    const Duration left =
        std::min(latest, std::max(last_frame, written_until_) + timeout + frame_time) - clock.now();
    if (left <= 0ns) return std::nullopt;
    const Duration wait = transport_.may_send(now_ms()) ? 0ms : transport_.sending() ? 1ms : slice;
    std::array<std::uint8_t, 256> room;
    const std::size_t count = port_.read(room, std::min(left, wait));
    const std::uint32_t frames = transport_.good_frames();
    if (auto reply = hear(ByteView(room).first(count))) return reply;
    if (transport_.good_frames() != frames) last_frame = clock.now();
  }
}

std::optional<Reply> Link::hear(ByteView bytes) {
  const Duration now = port_.clock().now();
  const std::uint32_t ms = now_ms();
  bytes_heard_ += bytes.size();
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    // Bytes that are read together came back to back at best.
    if (!frame_start_ && bytes[i] == 0) frame_start_ = now - bus::line_time(bytes.size() - i, port_.baud());
    const bool continues = transport_.receiving();
    const std::uint32_t frames = transport_.good_frames();
    firmware::Reader in(transport_.receive(bytes[i], ms));
    if (transport_.good_frames() == frames) continue;
    if (!continues) reply_start_ = frame_start_.value_or(now);
    frame_start_.reset();
    if (in.u8() != (request_[0] | firmware::reply_bit) || in.u8() != request_[1] || in.left() == 0) continue;
    reply_time_ = now - reply_start_;
    const Status status{in.u8()};
    const ByteView body = in.rest();
    return Reply{status, {body.begin(), body.end()}};
  }
  return std::nullopt;
}

void Link::uart_write(firmware::View bytes) {
  written_until_ = std::max(written_until_, port_.clock().now()) + bus::line_time(bytes.size(), port_.baud());
  port_.write(bytes);
}

}  // namespace cellbench::mcu
