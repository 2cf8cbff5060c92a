#include "hil_adapters/virtual/sensor/bmp180.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hil_adapters/virtual/sensor/physics.hpp"

namespace cellbench::sim {
namespace bmp {

constexpr std::uint8_t address = 0x77;
constexpr std::uint8_t mirror = 0x80;  // A real chip repeats A0 to BF here.
constexpr std::uint8_t mirrored = 0xA0;
constexpr std::uint8_t mirror_size = 0x20;
constexpr std::uint8_t calibration = 0xAA;
constexpr unsigned calibration_words = 11;
constexpr std::uint8_t chip_id = 0xD0;
constexpr std::uint8_t soft_reset = 0xE0;
constexpr std::uint8_t control = 0xF4;
constexpr std::uint8_t result = 0xF6;

constexpr std::uint8_t reset_key = 0xB6;
constexpr std::uint8_t sco = 0x20;
constexpr std::uint8_t kind_mask = 0x1F;
constexpr std::uint8_t kind_temperature = 0x0E;
constexpr std::uint8_t kind_pressure = 0x14;

constexpr Duration start_up = 10ms;
constexpr std::array<Duration, 4> typical_time{3ms, 5ms, 9ms, 17ms};
constexpr std::array<Duration, 4> maximum_time{4500us, 7500us, 13500us, 25500us};
constexpr std::array<double, 4> noise_pa{6, 5, 4, 3};
constexpr double noise_c = 0.05;
constexpr double trimmed_at_c = 25;
constexpr double wander_c = 0.4;
constexpr double wander_pa = 40;
constexpr double converting_ma = 1.0;
constexpr double standby_ma = 0.004;

}  // namespace bmp

Bmp180::Bmp180(const SensorSetup& setup, Violations& violations)
    : setup_(setup),
      calibration_(setup.calibration.value_or(SensorCalibration{})),
      violations_(violations),
      random_(setup.seed, "bmp180 noise") {
  const SensorCalibration& c = calibration_;
  const std::array<int, 11> words{c.ac1, c.ac2, c.ac3, c.ac4, c.ac5, c.ac6, c.b1, c.b2, c.mb, c.mc, c.md};
  std::size_t at = bmp::calibration;
  for (const int word : words) {
    registers_[at++] = static_cast<std::uint8_t>(word >> 8);
    registers_[at++] = static_cast<std::uint8_t>(word);
  }
  std::copy_n(&registers_[bmp::mirrored], bmp::mirror_size, &registers_[bmp::mirror]);
  registers_[bmp::chip_id] = setup.chip_id;
  registers_[bmp::chip_id + 1] = 0x02;
  registers_[bmp::chip_id + 2] = 0x06;
}

void Bmp180::set_temperature(double celsius) {
  surroundings_ = nullptr;
  take_temperature(celsius);
}

void Bmp180::take_temperature(double celsius) {
  setup_.temperature_c = celsius;
  setup_.raw_ut.reset();
  cached_ut_.reset();
  cached_up_ = {};
}

void Bmp180::set_pressure(double pascal) {
  setup_.pressure_pa = pascal;
  setup_.raw_up.reset();
  cached_up_ = {};
}

void Bmp180::set_wander(bool wander) {
  wander_ = wander;
  take_temperature(setup_.temperature_c);
  set_pressure(setup_.pressure_pa);
}

void Bmp180::set_connected(Duration now, bool connected) {
  if (std::exchange(connected_, connected) != connected) reset(now);
}

void Bmp180::set_supply(Duration now, bool on) {
  if (std::exchange(supplied_, on) != on) reset(now);
}

void Bmp180::reset(Duration now) {
  ready_at_ = now + bmp::start_up;
  phase_ = Phase::idle;
  pointer_ = 0;
  converting_ = false;
  registers_[bmp::control] = 0;
  registers_[bmp::result] = 0x80;
  registers_[bmp::result + 1] = 0;
  registers_[bmp::result + 2] = 0;
}

bool Bmp180::start(Duration now, std::uint8_t address_byte) {
  status_seen_ = false;
  phase_ = Phase::idle;
  bytes_read_ = 0;
  if (!powered() || faults_.address_nak || address_byte >> 1 != bmp::address) return false;
  if (now < ready_at_) {
    violations_.add(now, "sensor_not_ready",
                    fmt::format("the BMP180 was addressed {:.3f} ms before the end of its 10 ms start-up",
                                to_ms(ready_at_ - now)));
    return false;
  }
  phase_ = (address_byte & 1) != 0 ? Phase::reading : Phase::pointer;
  if (phase_ == Phase::reading) ++reads_;
  return true;
}

bool Bmp180::write(Duration now, std::uint8_t byte) {
  if (faults_.data_nak) return false;
  if (phase_ == Phase::pointer) {
    pointer_ = byte;
    phase_ = Phase::writing;
    return true;
  }
  if (phase_ != Phase::writing) return false;
  // The data sheet promises an advancing pointer for reads alone.
  if (pointer_ == bmp::control) {
    convert(now, byte);
  } else if (pointer_ != bmp::soft_reset) {
    violations_.add(now, "sensor_bad_write", fmt::format("BMP180 register {:02X} is read-only", pointer_));
  } else if (byte == bmp::reset_key) {
    reset(now);
  }
  return true;
}

std::uint8_t Bmp180::read(Duration now) {
  if (phase_ != Phase::reading) return 0xFF;
  finish_conversion(now);
  const bool is_result = pointer_ >= bmp::result && pointer_ <= bmp::result + 2;
  if (converting_ && is_result && !early_read_reported_ && !status_seen_) {
    early_read_reported_ = true;
    violations_.add(now, "sensor_early_read",
                    fmt::format("the BMP180's result was read {:.3f} ms before its conversion ended",
                                to_ms(converted_at_ - now)));
  }
  status_seen_ = status_seen_ || pointer_ == bmp::control;
  const std::uint8_t byte = read_register(pointer_++);
  const std::optional<std::uint64_t>& flip = faults_.flipped_bit;
  const unsigned position = bytes_read_++;
  return flip && *flip / 8 % 4 == position ? static_cast<std::uint8_t>(byte ^ 1U << *flip % 8) : byte;
}

std::uint8_t Bmp180::read_register(std::uint8_t address) const {
  const std::uint8_t byte = registers_[address];
  if (address < bmp::calibration) return byte;
  const unsigned offset = address - bmp::calibration;
  if (const auto& word = faults_.blank_word; word && *word / 2 % bmp::calibration_words == offset / 2) {
    return *word % 2 == 0 ? 0x00 : 0xFF;
  }
  const auto& bit = faults_.wrong_bit;
  const bool wrong = bit && *bit / 8 % (2 * bmp::calibration_words) == offset;
  return wrong ? static_cast<std::uint8_t>(byte ^ 1U << *bit % 8) : byte;
}

void Bmp180::stop(Duration /*now*/) { phase_ = Phase::idle; }

double Bmp180::supply_current_ma(Duration now) const {
  if (!powered()) return 0;
  return converting_ && now < converted_at_ ? bmp::converting_ma : bmp::standby_ma;
}

void Bmp180::convert(Duration now, std::uint8_t control) {
  finish_conversion(now);
  const int kind = control & bmp::kind_mask;
  if (converting_) {
    // What the chip does then is not documented, so the new command is lost.
    violations_.add(now, "sensor_busy", "the BMP180 got a command while it was still converting");
    return;
  }
  registers_[bmp::control] = control;
  if ((control & bmp::sco) == 0) return;
  if (kind != bmp::kind_temperature && kind != bmp::kind_pressure) {
    violations_.add(now, "sensor_bad_write", fmt::format("{:02X} is no BMP180 command", control));
    return;
  }
  if (const auto celsius = surroundings_ ? surroundings_(now) : std::nullopt) take_temperature(*celsius);
  const int oversampling = kind == bmp::kind_pressure ? control >> 6 : 0;
  next_result_ = kind == bmp::kind_pressure ? measure_up(oversampling) << (8 - oversampling)
                                            : std::uint32_t{measure_ut()} << 8;
  std::optional<std::uint32_t>& last = kind == bmp::kind_pressure ? last_up_result_ : last_ut_result_;
  if (faults_.stuck && last) next_result_ = *last;
  last = next_result_;
  const bool typical = setup_.conversion_time == ConversionTime::typical;
  converted_at_ = now + (typical ? bmp::typical_time : bmp::maximum_time)[oversampling];
  converting_ = true;
  early_read_reported_ = false;
  ++conversions_;
}

void Bmp180::finish_conversion(Duration now) {
  if (!converting_ || now < converted_at_) return;
  converting_ = false;
  registers_[bmp::control] &= ~bmp::sco;
  registers_[bmp::result] = static_cast<std::uint8_t>(next_result_ >> 16);
  registers_[bmp::result + 1] = static_cast<std::uint8_t>(next_result_ >> 8);
  registers_[bmp::result + 2] = static_cast<std::uint8_t>(next_result_);
}

/// From -7.5 to 7.5, in an order that keeps neighbours far apart.
double Bmp180::wander_step(std::uint64_t conversion) const {
  return wander_ ? static_cast<double>(conversion * 7 % 16) - 7.5 : 0;
}

std::uint16_t Bmp180::steady_ut() {
  if (setup_.raw_ut) return *setup_.raw_ut;
  if (!cached_ut_) cached_ut_ = raw_temperature_for(calibration_, steady_celsius());
  return *cached_ut_;
}

double Bmp180::steady_celsius() const {
  const double error = setup_.offset_k + setup_.gain_error * (setup_.temperature_c - bmp::trimmed_at_c);
  return setup_.temperature_c + error + bmp::wander_c * wander_step(wandered_temperatures_);
}

std::uint16_t Bmp180::measure_ut() {
  if (setup_.raw_ut) return *setup_.raw_ut;
  if (wander_) {
    ++wandered_temperatures_;
    cached_ut_.reset();
  }
  const double celsius = steady_celsius() + (setup_.noise ? bmp::noise_c * random_.normal() : 0);
  if (witness_) witness_({.value = celsius});
  return setup_.noise ? raw_temperature_for(calibration_, celsius) : steady_ut();
}

std::uint32_t Bmp180::measure_up(int oversampling) {
  if (setup_.raw_up) return *setup_.raw_up;
  const double pascal = setup_.pressure_pa + bmp::wander_pa * wander_step(++wandered_pressures_) +
                        (setup_.noise ? bmp::noise_pa[oversampling] * random_.normal() : 0);
  if (witness_) witness_({.is_pressure = true, .value = pascal});
  if (setup_.noise || wander_) return raw_pressure_for(calibration_, steady_ut(), oversampling, pascal);
  std::optional<std::uint32_t>& cached = cached_up_[oversampling];
  if (!cached) cached = raw_pressure_for(calibration_, steady_ut(), oversampling, pascal);
  return *cached;
}

}  // namespace cellbench::sim
