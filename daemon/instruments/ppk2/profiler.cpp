#include "daemon/instruments/ppk2/profiler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/errors.hpp"

namespace cellbench::instruments {
namespace {

namespace ppk2_command {
constexpr int start = 0x06;
constexpr int stop = 0x07;
constexpr int output = 0x0C;
constexpr int millivolts = 0x0D;
constexpr int mode = 0x11;
constexpr int metadata = 0x19;
}  // namespace ppk2_command

constexpr double ppk2_volts_least = 0.8;
constexpr double ppk2_volts_most = 5;

void check_ppk2(const Description& description) {
  const engine::Value& keys = description.keys;
  if (description.is_real() && description.address.kind != Address::Kind::serial)
    keys["at"].fail("a Power Profiler is a serial port. Give its path, from /dev/serial/by-id.");
  if (keys["mode"].is("source") && !keys["voltage"].given())
    keys["mode"].fail("as a source it needs its `voltage`, since no default is safe for every board.");
  if (keys.has("safe")) keys["safe"].fail("a Power Profiler's safe state is fixed. Remove this key.");
  const auto check_channel = [](const Channel& channel, std::string_view name, std::string_view unit,
                                std::string_view other_name, std::string_view other_unit) {
    if ((channel.name == name && channel.unit == unit) ||
        (channel.name == other_name && channel.unit == other_unit))
      return;
    channel.keys.fail(
        fmt::format("a Power Profiler has {} and {} here, in its own units.", name, other_name));
  };
  for (const Channel& each : description.readings) check_channel(each, "current", "mA", "power", "mW");
  for (const Channel& each : description.settings) check_channel(each, "voltage", "V", "output", "");
  const Channel& voltage = *find_item(description.settings, "voltage", &Channel::name);
  const double volts = keys["voltage"].number();
  if (volts < voltage.min.value_or(volts) || volts > voltage.max.value_or(volts))
    keys["voltage"].fail(
        "the `voltage` that it starts with is outside the range under `settings`. Move it inside.");
}

}  // namespace

Profiler::Profiler(Connection connection)
    : connection_(std::move(connection)),
      keys_(connection_.description.keys),
      clock_(connection_.clock),
      volts_(keys_["voltage"].number()) {}

void Profiler::send(std::initializer_list<int> bytes) {
  std::string message;
  for (const int byte : bytes) message += static_cast<char>(byte);
  if (!line_) line_ = connection_.open();
  try {
    line_->write(message);
  } catch (const Error&) {
    line_.reset();
    decoder_.reset();
    throw;
  }
}

void Profiler::send_volts() {
  const auto millivolts = static_cast<int>(std::lround(volts_ * 1000));
  send({ppk2_command::millivolts, millivolts >> 8, millivolts & 0xFF});
}

std::string Profiler::identify() {
  // A run that was killed has left the kit streaming.
  stop();
  send({ppk2_command::metadata});
  constexpr std::size_t metadata_size_max = 1 << 16;
  const Duration timeout = connection_.description.timeout();
  std::string text;
  for (const Duration end = clock_.now() + timeout; !engine::contains(text, "END");) {
    if (clock_.now() >= end || text.size() > metadata_size_max) {
      fail(errors::instrument_timeout,
           "no whole metadata came within {:g} s. If the kit has two serial ports, give the first.",
           to_seconds(timeout));
    }
    text += line_->read(std::max<Duration>(end - clock_.now(), 0s));
  }
  metadata_ = parse_ppk2_metadata(text);
  return fmt::format("PPK2, HW {}, Calibrated {}{}", metadata_.hardware, metadata_.calibrated,
                     metadata_.defaults_used == 0
                         ? ""
                         : fmt::format(", with defaults for {} of its constants", metadata_.defaults_used));
}

void Profiler::begin() {
  volts_ = keys_["voltage"].number();
  send({ppk2_command::mode, keys_["mode"].is("source") ? 2 : 1});
  send_volts();
  send({ppk2_command::output, 1});
}

void Profiler::start() {
  send({ppk2_command::start});
  decoder_.emplace(metadata_, volts_);
  last_heard_ = clock_.now();
}

void Profiler::stop() {
  constexpr Duration quiet = 20ms;
  decoder_.reset();
  send({ppk2_command::stop});
  const Duration end = clock_.now() + connection_.description.timeout();
  while (!line_->read(quiet).empty()) {
    if (clock_.now() > end)
      fail(errors::instrument_garbled, "it does not stop sending. Check that this is its port.");
  }
}

const std::vector<double>& Profiler::take() {
  constexpr std::size_t samples_at_once_max = 1 << 16;
  amperes_.clear();
  if (!decoder_) fail(errors::instrument_lost, "its stream has ended. Check the USB link.");
  while (amperes_.size() < samples_at_once_max) {
    const std::string bytes = line_->read(0s);
    if (bytes.empty()) break;
    last_heard_ = clock_.now();
    decoder_->decode(bytes, amperes_);
  }
  if (const Duration silence = clock_.now() - last_heard_; silence > connection_.description.timeout())
    fail(errors::instrument_timeout, "no sample has come for {:.3g} s. Check the USB link.",
         to_seconds(silence));
  return amperes_;
}

double Profiler::read(const Channel& reading) {
  constexpr std::size_t wanted = 100ms / sample_time;
  start();
  double sum = 0;
  std::size_t count = 0;
  while (count < wanted) {
    clock_.sleep_for(2ms);
    const std::vector<double>& more = take();
    sum = std::accumulate(more.begin(), more.end(), sum);
    count += more.size();
  }
  const std::uint64_t missing = lost();
  stop();
  if (missing > 0)
    fail(errors::instrument_garbled, "{} of {} samples were lost. Check the USB link.", missing, count);
  return 1000 * sum / static_cast<double>(count) * (reading.name == "power" ? volts_ : 1);
}

void Profiler::set(const Assignment& assignment) {
  if (assignment.choice != nullptr) return send({ppk2_command::output, assignment.choice->is("1") ? 1 : 0});
  if (assignment.number < ppk2_volts_least || assignment.number > ppk2_volts_most)
    fail(errors::instrument_error, "it takes 0.8 V to 5 V, and not {:g} V.", assignment.number);
  volts_ = assignment.number;
  send_volts();
  if (decoder_) decoder_->set_volts(volts_);
}

void Profiler::make_safe() {
  if (!keys_["feeds_bench"].boolean()) {
    send({ppk2_command::output, 0});
  } else if (volts_ != keys_["voltage"].number()) {
    volts_ = keys_["voltage"].number();
    send_volts();
  }
  stop();
}

const ProtocolType& ppk2_protocol() {
  namespace schema = engine::schema;
  static const ProtocolType type{
      .keys = instrument_keys(
          "its serial port's path.",
          {.device = {schema::choice("mode",
                                     "Whether it measures another supply's current, or is the supply.",
                                     {"ammeter", "source"})
                          .with_default("ammeter"),
                      schema::quantity(
                          "voltage",
                          "What it supplies, or what the other supply has. Energy is charge times this.",
                          engine::Dimension::voltage, "0.8 V", "5 V")
                          .with_default("3.3 V"),
                      schema::boolean(
                          "feeds_bench",
                          "The reader's current goes through it, so it is turned on first and stays on.")
                          .with_default("false")}}),
      .check = check_ppk2,
      .connect = [](Connection connection) -> std::unique_ptr<Protocol> {
        return std::make_unique<Profiler>(std::move(connection));
      },
      .plain_twin = nullptr};
  return type;
}

}  // namespace cellbench::instruments
