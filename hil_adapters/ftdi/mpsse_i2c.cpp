#include "hil_adapters/ftdi/mpsse_i2c.hpp"

#include <algorithm>
#include <utility>

namespace cellbench::ftdi {
namespace {

constexpr std::uint16_t scl_pin = 0x01;
constexpr std::uint16_t sda_out_pin = 0x02;
constexpr std::uint16_t sda_in_pin = 0x04;
/// FTDI does not specify how long a pin command lasts; its I2C examples count four for 600 ns.
constexpr Duration least_pin_command_time = 150ns;
/// Enough for a target that was cut off in the middle of a byte to finish it.
constexpr int bus_clearing_pulses = 9;

bool lines_are_high(std::uint8_t pins) { return (pins & (scl_pin | sda_in_pin)) == (scl_pin | sda_in_pin); }
bool acknowledged(std::uint8_t bit) { return (bit & 1) == 0; }

/// A message's reply is the pins before its START, the address's ACK, an ACK or a data byte for each byte,
/// and the pins at its end.
bus::I2cResult judge_i2c_reply(const bus::I2cMessage& message, ByteView reply) {
  const ByteView body = reply.subspan(2, reply.size() - 3);
  // With SDA held low every byte would seem to be acknowledged.
  if (!lines_are_high(reply.front()) || (message.stop && !lines_are_high(reply.back()))) {
    return {bus::I2cStatus::timeout};
  }
  if (!acknowledged(reply[1])) return {bus::I2cStatus::address_nak};
  if (message.is_read()) return {bus::I2cStatus::ok, body};
  return {std::ranges::all_of(body, acknowledged) ? bus::I2cStatus::ok : bus::I2cStatus::data_nak};
}

}  // namespace

class MpsseI2c::Batch final : public bus::I2cBatch {
 public:
  Batch(MpsseI2c& owner, std::vector<bus::I2cMessage> messages)
      : bus_(owner), messages_(std::move(messages)), ends_(messages_.size()), results_(messages_.size()) {}

  std::span<const bus::I2cResult> run() override {
    if (messages_.empty()) return results_;
    bus_.make_ready();
    replies_.clear();
    sent_time_ = {};
    bus_.commands_.clear();
    for (std::size_t i = 0; i < messages_.size(); ++i) add(i);
    send();

    ByteView rest = replies_;
    for (std::size_t i = 0; i < messages_.size(); ++i) {
      const std::size_t size = reply_size_of(messages_[i]);
      results_[i] = judge_i2c_reply(messages_[i], rest.first(size));
      if (results_[i].status == bus::I2cStatus::timeout) bus_.bus_free_ = false;
      rest = rest.subspan(size);
    }
    return results_;
  }

 private:
  /// The least time that has passed on the bus since the batch began.
  Duration time() const { return sent_time_ + bus_.commands_.duration(); }

  void add(std::size_t index) {
    const bus::I2cMessage& message = messages_[index];
    if (bus_.commands_.reply_size() + reply_size_of(message) > bus_.engine_.reply_capacity()) send();
    Duration wait{};
    if (const auto& condition = message.not_before) {
      wait = std::max(ends_[condition->message] + condition->time - time(), Duration::zero());
    }
    bus_.ledger_.device_wait += wait;
    bus_.add_message(message, wait);
    ends_[index] = time();
  }

  void send() {
    append(replies_, bus_.engine_.run(bus_.commands_));
    sent_time_ = time();
    bus_.commands_.clear();
  }

  MpsseI2c& bus_;
  std::vector<bus::I2cMessage> messages_;
  std::vector<Duration> ends_;
  std::vector<bus::I2cResult> results_;
  Bytes replies_;
  Duration sent_time_{};
};

MpsseI2c::MpsseI2c(bus::MpsseLink& link, bus::Clock& clock, bus::Ledger& ledger, std::uint32_t clock_hz,
                   std::string place)
    : engine_(link, clock, ledger),
      ledger_(ledger),
      clock_(MpsseClock::at_most(clock_hz, true)),
      place_(std::move(place)) {}

std::unique_ptr<bus::I2cBatch> MpsseI2c::prepare(std::vector<bus::I2cMessage> messages) {
  bus::validate(messages, message_size_limit);
  return std::make_unique<Batch>(*this, std::move(messages));
}

std::size_t MpsseI2c::reply_size_of(const bus::I2cMessage& message) {
  return 3 + message.write.size() + message.read_size;
}

void MpsseI2c::make_ready() {
  if (engine_.in_sync() && bus_free_) return;
  if (!engine_.in_sync()) engine_.restart();
  commands_.clear();
  commands_.set_clock(clock_);
  if (engine_.chip().open_drain) commands_.set_open_drain(scl_pin | sda_out_pin | sda_in_pin);
  commands_.release(sda_out_pin);
  for (int pulse = 0; pulse < bus_clearing_pulses; ++pulse) {
    for (const std::uint16_t level : {scl_pin, std::uint16_t{0}}) {
      commands_.drive(scl_pin, level);
      hold();
    }
  }
  add_stop();
  commands_.read_pins();
  engine_.run(commands_);
  bus_free_ = true;
}

void MpsseI2c::add_message(const bus::I2cMessage& message, Duration wait) {
  add_start(wait);
  add_write(static_cast<std::uint8_t>(message.address << 1 | (message.is_read() ? 1 : 0)));
  for (const std::uint8_t byte : message.write) add_write(byte);
  for (std::size_t left = message.read_size; left > 0; --left) add_read(left == 1);
  if (message.stop) {
    add_stop();
  } else {
    hold();
  }
  commands_.read_pins();
}

// Between bytes SCL is low and SDA is let go. Only the FT232H has open-drain pins, so SDA is made an input
// wherever a target may drive it.

void MpsseI2c::add_start(Duration wait) {
  commands_.drive(scl_pin, scl_pin);
  if (wait > Duration::zero()) {
    // The pull-up keeps the wait's clock pulses off the bus. AN_108 does not say whether they have three
    // phases.
    commands_.release(scl_pin);
    commands_.set_clock({.divisor = clock_.divisor});
    commands_.idle(wait);
    commands_.set_clock(clock_);
    commands_.drive(scl_pin, scl_pin);
  }
  hold();
  commands_.read_pins();
  commands_.drive(sda_out_pin, 0);
  hold();
  commands_.drive(scl_pin, 0);
  hold();
}

void MpsseI2c::add_stop() {
  commands_.drive(sda_out_pin, 0);
  hold();
  commands_.drive(scl_pin, scl_pin);
  hold();
  commands_.release(sda_out_pin);
  hold();
}

void MpsseI2c::add_write(std::uint8_t byte) {
  commands_.drive(sda_out_pin, 0);
  commands_.write({&byte, 1});
  commands_.release(sda_out_pin);
  commands_.read_bits(1);
}

void MpsseI2c::add_read(bool last) {
  commands_.read(1);
  if (last) {
    commands_.write_bits(0xFF, 1);
    return;
  }
  commands_.drive(sda_out_pin, 0);
  commands_.write_bits(0x00, 1);
  commands_.release(sda_out_pin);
}

/// Half a clock period, which covers every set-up and hold time of the I2C specification at that clock.
void MpsseI2c::hold() {
  for (Duration held{}; held < clock_.time_of(1) / 2; held += least_pin_command_time)
    commands_.repeat(scl_pin);
}

}  // namespace cellbench::ftdi
