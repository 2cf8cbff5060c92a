#include "hil_adapters/chips/bmp180/sensor.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "hil_adapters/bus/device_wait.hpp"

namespace cellbench::bmp180 {
namespace {

using bus::I2cMessage;
using bus::I2cResult;
using bus::I2cStatus;

constexpr std::uint8_t calibration_register = 0xAA;
constexpr std::uint8_t chip_id_register = 0xD0;
constexpr std::uint8_t control_register = 0xF4;

constexpr std::uint8_t bmp180_id = 0x55;
constexpr std::uint8_t bmp280_id = 0x58;
constexpr std::uint8_t bme280_id = 0x60;

constexpr std::uint8_t measure_temperature = 0x2E;
constexpr std::uint8_t measure_pressure = 0x34;
constexpr int oversampling_shift = 6;
constexpr std::uint8_t conversion_running = 0x20;  // The data sheet calls this bit SCO.

constexpr Duration temperature_time = 4500us;
constexpr std::array<Duration, max_oversampling + 1> pressure_times{4500us, 7500us, 13500us, 25500us};

// A result is read from the control register on: F4h, F5h, MSB, LSB and, where it counts, XLSB. The first
// four fill the one block that a tag sends anyway, so the sensor's state comes with the result for nothing.
constexpr std::size_t msb_offset = 2;
constexpr std::size_t size_to_lsb = 4;
constexpr std::size_t size_to_xlsb = 5;
constexpr std::uint8_t control_after_reset = 0x00;
constexpr std::uint32_t result_after_reset = 0x800000;

/// A fetch sets the pointer and reads.
constexpr std::size_t messages_per_fetch = 2;

/// A conversion takes its start and a fetch, which `each` makes twice.
std::size_t messages_per_conversion(Sampling sampling) {
  return 1 + messages_per_fetch * (sampling.verify == Verify::each ? 2 : 1);
}

void require_acknowledged(I2cStatus status, const bus::I2cBus& bus) {
  if (status == I2cStatus::ok) return;
  if (status == I2cStatus::address_nak) {
    fail(errors::sensor_absent,
         "No sensor answers at address {:02X}h on {}. Check the BMP180's supply, SDA and SCL.", i2c_address,
         bus.name());
  }
  fail(errors::i2c_failed,
       "A transfer to the BMP180 on {} failed: {}. Check the pull-ups, and SDA and SCL for a short.",
       bus.name(), bus::to_string(status));
}

Bytes read_registers(bus::I2cBus& bus, std::uint8_t first, std::size_t size) {
  const auto batch =
      bus.prepare({{.address = i2c_address, .write = {first}}, {.address = i2c_address, .read_size = size}});
  const auto results = batch->run();
  for (const I2cResult& result : results) require_acknowledged(result.status, bus);
  return {results.back().data.begin(), results.back().data.end()};
}

std::string_view other_chip(std::uint8_t id) {
  if (id == bmp280_id) return "It is a BMP280";
  if (id == bme280_id) return "It is a BME280";
  return "It is some other chip";
}

void check_chip_id(bus::I2cBus& bus) {
  if (const std::uint8_t id = read_registers(bus, chip_id_register, 1)[0]; id != bmp180_id) {
    fail(errors::wrong_sensor,
         "The device at {:02X}h on {} has chip id {:02X}h, not {:02X}h. {}: fit a BMP180.", i2c_address,
         bus.name(), id, bmp180_id, other_chip(id));
  }
}

Bytes read_sound_calibration(bus::I2cBus& bus) {
  Bytes registers = read_registers(bus, calibration_register, calibration_size);
  Calibration::parse(registers);
  return registers;
}

/// The text has the form that a virtual sensor takes, so that a real one can be copied.
std::string calibration_text(ByteView registers) {
  const Calibration c = Calibration::parse(registers);
  return fmt::format(
      "{{AC1: {}, AC2: {}, AC3: {}, AC4: {}, AC5: {}, AC6: {}, B1: {}, B2: {}, MB: {}, MC: {}, MD: {}}}",
      c.ac1, c.ac2, c.ac3, c.ac4, c.ac5, c.ac6, c.b1, c.b2, c.mb, c.mc, c.md);
}

struct ChannelSampler final : sensors::Sampler {
  explicit ChannelSampler(bmp180::Sampler sampler) : chip(std::move(sampler)) {}
  static sensors::Values values(const Reading& r) { return {r.temperature_degc, r.pressure_pa.value_or(0)}; }
  sensors::Values sample() override { return values(chip.sample()); }
  void start() override { chip.start_last(); }
  sensors::Values collect() override { return values(chip.collect().value()); }

  bmp180::Sampler chip;
};

}  // namespace

sensors::Sensor sensor() {
  return {.name = "bmp180",
          .channels = {{"temperature", "degC", "The sensor's temperature."},
                       {"pressure", "Pa", "Only with `pressure: true`."}},
          .start_up_time = start_up_time,
          .check_identity = check_chip_id,
          .read_calibration = read_sound_calibration,
          .describe_calibration = calibration_text,
          .conversion_time =
              [](Sampling s) { return s.pressure ? pressure_time(s.oversampling) : temperature_time; },
          .sampler =
              [](bus::I2cBus& bus, bus::Clock& clock, bus::Ledger& ledger, ByteView words, Sampling how) {
                return std::make_unique<ChannelSampler>(
                    Sampler(bus, clock, ledger, Calibration::parse(words), how));
              }};
}

Calibration identify(bus::I2cBus& bus) {
  check_chip_id(bus);
  return read_calibration(bus);
}

Calibration read_calibration(bus::I2cBus& bus) {
  return Calibration::parse(read_registers(bus, calibration_register, calibration_size));
}

Duration pressure_time(int oversampling) { return pressure_times.at(oversampling); }

Sampler::Sampler(bus::I2cBus& bus, bus::Clock& clock, bus::Ledger& ledger, const Calibration& calibration,
                 Sampling sampling)
    : bus_(&bus), clock_(&clock), ledger_(&ledger), calibration_(calibration), sampling_(sampling) {
  const int oversampling = sampling.oversampling;
  if (oversampling < 0 || oversampling > max_oversampling) {
    fail(errors::bad_usage, "The BMP180's oversampling is 0 to {}, not {}.", max_oversampling, oversampling);
  }
  std::vector<I2cMessage> whole;
  temperature_ = {.command = measure_temperature, .time = temperature_time, .read_size = size_to_lsb};
  add_conversion(temperature_, whole);
  if (sampling.pressure) {
    pressure_ = {.command = static_cast<std::uint8_t>(measure_pressure | oversampling << oversampling_shift),
                 .time = pressure_time(oversampling),
                 .read_size = oversampling == 0 ? size_to_lsb : size_to_xlsb};
    add_conversion(pressure_, whole);
    lead_ = bus.prepare(
        {whole.begin(), whole.begin() + static_cast<std::ptrdiff_t>(messages_per_conversion(sampling) + 1)});
  }
  whole_ = bus.prepare(std::move(whole));
}

void Sampler::add_conversion(Conversion& conversion, std::vector<I2cMessage>& whole) {
  const bool each = sampling_.verify == Verify::each;
  const I2cMessage start{
      .address = i2c_address, .write = {control_register, conversion.command}, .confirm = each};
  const I2cMessage point{.address = i2c_address, .write = {control_register}, .confirm = each};
  const I2cMessage read{
      .address = i2c_address, .read_size = conversion.read_size, .confirm = sampling_.verify != Verify::none};
  conversion.start = bus_->prepare({start});
  std::vector<I2cMessage> fetch{point, read};
  if (each) {
    // These need no confirming: whatever goes wrong with them makes the two results differ.
    fetch.insert(fetch.end(), {point, read});
    fetch[2].confirm = fetch[3].confirm = false;
  }
  conversion.fetch = bus_->prepare(fetch);
  fetch[1].not_before = {whole.size(), conversion.time};
  whole.push_back(start);
  whole.insert(whole.end(), fetch.begin(), fetch.end());
}

/// A conversion that was begun has to end before the sensor takes another.
void Sampler::await_idle() {
  running_ = Running::nothing;
  bus::await_device(*clock_, *ledger_, ready_at_);
}

Reading Sampler::sample() {
  await_idle();
  const auto results = whole_->run();
  const std::uint32_t raw_temperature =
      raw_result(temperature_, results.first(messages_per_conversion(sampling_)));
  if (!sampling_.pressure) return compensate(raw_temperature, std::nullopt);
  return compensate(raw_temperature, raw_result(pressure_, results.last(messages_per_conversion(sampling_))));
}

void Sampler::start() {
  await_idle();
  begin(temperature_, Running::temperature);
}

void Sampler::start_last() {
  if (!sampling_.pressure) return start();
  await_idle();
  const auto results = lead_->run();
  ready_at_ = clock_->now() + pressure_.time;
  raw_temperature_ = raw_result(temperature_, results.first(messages_per_conversion(sampling_)));
  check_transfers(results.last(1), false);
  running_ = Running::pressure;
}

std::optional<Reading> Sampler::collect() {
  const Running kind = std::exchange(running_, Running::nothing);
  if (kind == Running::nothing)
    fail(errors::internal_error, "A BMP180 sample was collected but never started.");
  bus::await_device(*clock_, *ledger_, ready_at_);
  if (kind == Running::pressure)
    return compensate(raw_temperature_, raw_result(pressure_, pressure_.fetch->run()));
  raw_temperature_ = raw_result(temperature_, temperature_.fetch->run());
  if (!sampling_.pressure) return compensate(raw_temperature_, std::nullopt);
  begin(pressure_, Running::pressure);
  return std::nullopt;
}

void Sampler::begin(Conversion& conversion, Running kind) {
  check_transfers(conversion.start->run(), false);
  ready_at_ = clock_->now() + conversion.time;
  running_ = kind;
}

void Sampler::check_transfers(std::span<const I2cResult> results, bool ends_in_read) const {
  for (const I2cResult& result : results) {
    const bool is_read = ends_in_read && &result == &results.back();
    const bool asked = sampling_.verify == Verify::each || (sampling_.verify == Verify::last && is_read);
    if (asked || result.status != I2cStatus::unconfirmed) require_acknowledged(result.status, *bus_);
  }
}

/// Returns the 24 bits of MSB, LSB and XLSB.
std::uint32_t Sampler::raw_result(Conversion& conversion, std::span<const I2cResult> results) {
  const ByteView again = results.back().data;
  if (sampling_.verify == Verify::each) results = results.first(results.size() - messages_per_fetch);
  check_transfers(results, true);
  const ByteView data = results.back().data;
  const std::uint32_t xlsb = data.size() == size_to_xlsb ? data.back() : 0;
  const std::uint32_t raw = data[msb_offset] << 16 | data[msb_offset + 1] << 8 | xlsb;
  if (sampling_.verify == Verify::none) return raw;

  const std::uint8_t control = data[0];
  if ((control & conversion_running) != 0) {
    fail(errors::bad_reading,
         "The BMP180 on {} is still converting after {} ms (control register {:02X}h). Check its supply.",
         bus_->name(), to_ms(conversion.time), control);
  }
  if (control == control_after_reset && raw == result_after_reset) {
    fail(errors::sensor_reset,
         "The BMP180 on {} holds its power-on values, so it lost power during the sample. Check its supply; "
         "on a tag, move closer or raise the harvesting current.",
         bus_->name());
  }
  if (!std::ranges::equal(data, again)) {
    fail(errors::bad_reading,
         "The BMP180 on {} gave {} and then {} for one result. Check SDA, SCL and the reader's SPI wires for "
         "noise.",
         bus_->name(), to_hex(data, " "), to_hex(again, " "));
  }
  // The data sheet does not say what the other bits read after a conversion, so the first one shows it.
  if (!conversion.control_when_done && control != control_after_reset) conversion.control_when_done = control;
  if (control != conversion.control_when_done.value_or(control)) {
    fail(errors::bad_reading,
         "The BMP180 on {} missed a command: its control register reads {:02X}h, not {:02X}h as before. "
         "Check SDA and SCL for a loose contact; `verify: each` shows which transfer fails.",
         bus_->name(), control, *conversion.control_when_done);
  }
  return raw;
}

Reading Sampler::compensate(std::uint32_t raw_temperature, std::optional<std::uint32_t> raw_pressure) const {
  const auto refuse = [&](std::string_view quantity, std::uint32_t raw) {
    fail(errors::bad_reading,
         "The BMP180 on {} gave the raw {} {}, which is impossible with its calibration. Check that it is "
         "connected and powered.",
         bus_->name(), quantity, raw);
  };
  Reading reading{.ut = static_cast<std::uint16_t>(raw_temperature >> 8),
                  .verified = sampling_.verify != Verify::none};
  const auto degrees = temperature(calibration_, reading.ut);
  if (!degrees) refuse("temperature", reading.ut);
  reading.temperature_degc = degrees->decidegrees / 10.0;
  if (raw_pressure) {
    reading.up = *raw_pressure >> (8 - sampling_.oversampling);
    reading.pressure_pa = pressure(calibration_, *degrees, reading.up, sampling_.oversampling);
    if (!reading.pressure_pa) refuse("pressure", reading.up);
  }
  return reading;
}

}  // namespace cellbench::bmp180
