#include "daemon/traces/tracer.hpp"

#include <utility>

#include "daemon/traces/words.hpp"
#include "hil_adapters/chips/iso15693/describe.hpp"
#include "reports/text.hpp"

namespace cellbench::traces {

FrameLog::FrameLog(std::filesystem::path path) : Output(std::move(path)) {
  start("# ",
        "\n# Seconds to the start of the frame; > request, < reply, - no usable reply, = event; bytes; "
        "meaning\n");
}

void FrameLog::line(Duration time, char mark, std::string_view text) {
  file().write(fmt::format("{:12.6f} {} {}\n", to_seconds(time), mark, text));
}

Tracer::Tracer(const std::filesystem::path& folder)
    : usb_(folder / "usb.pcap"),
      waveform_(folder / "bus.vcd"),
      timeline_(folder / "trace.json"),
      log_(folder / "nfc.log") {}

void Tracer::restarted(Port port, Span span) {
  const auto [began, ended] = in_run(span);
  usb_.restarted(port, began, ended);
  timeline_.span(Track::usb, "restart", began, ended);
}

void Tracer::transferred(Port port, Span span, ByteView commands, ByteView reply) {
  const auto [began, ended] = in_run(span);
  usb_.transferred(port, began, ended, commands, reply);
  painter(port).draw(began, ended, commands, reply);
  timeline_.span(Track::usb, "round trip", began, ended,
                 fmt::format("{} bytes out, {} in", commands.size(), reply.size()));
}

void Tracer::transfer_failed(Port port, Span span, ByteView commands, const Error& error) {
  const auto [began, ended] = in_run(span);
  usb_.failed(port, began, ended, commands, error.code() != errors::adapter_timeout);
  timeline_.span(Track::usb, error.code().name, began, ended, error.what());
  log_.line(ended, '=', reports::printable(error.what()));
}

void Tracer::spi_batch(Span span, const bus::SpiBatch& batch, std::uint32_t clock_hz) {
  const auto [began, ended] = in_run(span);
  spi_.draw(began, ended, batch, clock_hz);
}

void Tracer::i2c_batch(Span span, std::span<const bus::I2cMessage> messages,
                       std::span<const bus::I2cResult> results) {
  std::string detail;
  for (std::size_t i = 0; i < results.size(); ++i) {
    const bus::I2cMessage& message = messages[i];
    detail += fmt::format("{}{} {} bytes at {:02X}: {}", i == 0 ? "" : "\n",
                          message.is_read() ? "read" : "write", message.read_size + message.write.size(),
                          message.address, bus::to_string(results[i].status));
  }
  const auto [began, ended] = in_run(span);
  timeline_.span(Track::i2c, fmt::format("{} message(s)", messages.size()), began, ended, detail);
}

void Tracer::field(Duration time, bool on) {
  if (on == field_on_since_.has_value()) return;
  time += offset_;
  log_.line(time, '=', on ? "field on" : "field off");
  if (field_on_since_) timeline_.span(Track::field, "on", *field_on_since_, time);
  field_on_since_ = on ? std::optional(time) : std::nullopt;
}

void Tracer::exchanged(const iso15693::Exchange& exchange) {
  const auto [began, ended] = in_run({exchange.started, exchange.ended});
  const std::string request = request_text(exchange.request);
  const std::string reply = reply_text(exchange);
  log_.line(began, '>', request);
  if (exchange.outcome == iso15693::Outcome::ok) {
    const Duration earliest = began + iso15693::request_time(exchange.request.size());
    log_.line(std::max(earliest, ended - iso15693::reply_time(exchange.reply.size(), exchange.rate)), '<',
              reply);
  } else {
    log_.line(ended, '-', reply);
  }
  timeline_.span(Track::nfc, iso15693::command_name(exchange.request), began, ended,
                 fmt::format("> {}\n< {}", request, reply));
}

void Tracer::begin(Track track, Duration time, std::string_view name) {
  const bool is_step = track == Track::step;
  (is_step ? step_began_ : scenario_began_) = offset_ + time;
  log_.line(offset_ + time, '=',
            fmt::format("{} {}", is_step ? "step" : "scenario", reports::printable(name)));
}

void Tracer::end(Track track, Duration time, std::string_view name, std::string_view detail) {
  timeline_.span(track, name, track == Track::step ? step_began_ : scenario_began_, offset_ + time, detail);
}

}  // namespace cellbench::traces
