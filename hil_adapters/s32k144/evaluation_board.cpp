#include "hil_adapters/s32k144/evaluation_board.hpp"

#include <algorithm>
#include <thread>

#include "hil_adapters/emulator/live_bench.hpp"

namespace cellbench::s32k144 {
namespace {

constexpr Duration greatest_lead = 500us;
constexpr Duration greatest_lag = 50ms;
constexpr Duration longest_hold = 10ms;

}  // namespace

void EvaluationBoard::synchronise(Duration lag_kept) {
  std::this_thread::sleep_until(origin_ + time_.now());
  origin_ = std::max(origin_, Wall::now() - time_.now() - lag_kept);
}

void EvaluationBoard::keep_pace() {
  if (time_.now() >= held_until_) held_.reset();
  const Duration lead = origin_ + time_.now() - Wall::now();
  if (lead > greatest_lead || -lead > greatest_lag) synchronise(greatest_lag);
}

std::optional<std::uint8_t> EvaluationBoard::serial_receive() {
  const std::optional<std::uint8_t> byte = terminal_.read();
  if (byte) asked_at_ = time_.instructions;
  return byte;
}

void EvaluationBoard::serial_send(std::uint8_t byte) {
  if (asked_at_ && seen_.reply_instructions.size() < Observations::capacity) {
    seen_.reply_instructions.push_back(time_.instructions - *asked_at_);
  }
  asked_at_.reset();
  terminal_.write(byte);
}

emulator::LiveBench& EvaluationBoard::bench() {
  if (!held_) {
    held_.emplace(devices_.hold());
    held_until_ = time_.now() + longest_hold;
  }
  return held_->bench;
}

std::pair<sim::I2cTarget&, Duration> EvaluationBoard::wires() {
  const Duration now = bench().now();
  return {bench().models().tag(*tag_).wired_side(), now};
}

void EvaluationBoard::connect(std::size_t tag, bool supplied) {
  tag_ = tag;
  const auto [bus, now] = wires();
  bus.set_supply(now, supplied);
  held_.reset();
}

bool EvaluationBoard::i2c_start(std::uint8_t address_byte) {
  if (!tag_) return false;
  synchronise(0ns);
  const auto [bus, now] = wires();
  return bus.start(now, address_byte);
}

bool EvaluationBoard::i2c_write(std::uint8_t byte) {
  ++seen_.i2c_bytes;
  const auto [bus, now] = wires();
  return bus.write(now, byte);
}

std::uint8_t EvaluationBoard::i2c_read() {
  ++seen_.i2c_bytes;
  const auto [bus, now] = wires();
  return bus.read(now);
}

void EvaluationBoard::i2c_stop() {
  if (!tag_) return;
  const auto [bus, now] = wires();
  bus.stop(now);
  held_.reset();
  // A wait that the firmware now begins must be no shorter for the tag.
  synchronise(0ns);
}

bool EvaluationBoard::tag_event_low() {
  if (!tag_) return false;
  const bool in_transfer = held_.has_value();
  const Duration now = bench().now();
  const bool low = bench().models().tag(*tag_).event_pin_low(now);
  if (!in_transfer) held_.reset();
  return low;
}

void EvaluationBoard::show_pwm(double duty, double hz) {
  const double before = seen_.pwm.empty() ? 0 : seen_.pwm.back().duty;
  if (duty != before && seen_.pwm.size() < Observations::capacity)
    seen_.pwm.push_back({time_.now(), duty, hz});
}

}  // namespace cellbench::s32k144
