// These trials cover the tag's I2C master, and the BMP180 behind it.
#include <algorithm>

#include "daemon/readout/steps/bringup/assumptions.hpp"

namespace cellbench::steps::bringup {
namespace {

using bus::I2cMessage;
using bus::I2cStatus;

constexpr std::uint8_t bmp_calibration = 0xAA;
constexpr std::uint8_t bmp_control = 0xF4;
constexpr std::uint8_t bmp_result = 0xF6;
constexpr std::uint8_t bmp_temperature = 0x2E;
constexpr std::uint8_t bmp_converting = 0x20;
constexpr Duration bmp_conversion = 4500us;

I2cMessage to_sensor(Bytes data, bool stop = true) {
  return {.address = bmp180::i2c_address, .write = std::move(data), .stop = stop};
}
I2cMessage from_sensor(std::size_t size) { return {.address = bmp180::i2c_address, .read_size = size}; }

/// Returns all that the messages read, or fails with `i2c_failed` if a confirmed one does not succeed.
Bytes converse(bus::I2cBus& bus, std::vector<I2cMessage> messages) {
  const auto batch = bus.prepare(std::move(messages));
  Bytes data;
  for (const bus::I2cResult& result : batch->run()) {
    if (result.status != I2cStatus::ok && result.status != I2cStatus::unconfirmed) {
      fail(errors::i2c_failed, "A transfer on {} failed: {}. `cellbench doctor` checks the bus.", bus.name(),
           bus::to_string(result.status));
    }
    append(data, result.data);
  }
  return data;
}

/// Reads F4h to F7h, by the very transfers of a sample.
Bytes convert_as_the_driver(bus::I2cBus& bus) {
  std::vector messages{to_sensor({bmp_control, bmp_temperature}), to_sensor({bmp_control}), from_sensor(4)};
  messages[0].confirm = messages[1].confirm = false;
  messages[2].not_before = {0, bmp_conversion};
  return converse(bus, std::move(messages));
}

Observation try_whole_sram(const Subject& subject) {
  const readout::MasterTag tag = powered_master(subject);
  Bytes pattern(ntag5::sram_size);
  std::ranges::generate(pattern, [next = 0]() mutable { return static_cast<std::uint8_t>(next += 37); });
  tag.write_sram(0, pattern);
  const bool same = tag.read_sram(0, pattern.size()) == pattern;
  return {same, same ? "256 bytes come back as written" : "other bytes come back"};
}

Observation try_i2c_nak(const Subject& subject) {
  // The I2C specification reserves it, so no device has it.
  constexpr std::uint8_t vacant = 0x7E;
  const readout::MasterTag tag = powered_master(subject);
  const auto batch = tag.i2c().prepare({{.address = vacant, .read_size = 1}, from_sensor(1)});
  const auto results = batch->run();
  return {results[0].status == I2cStatus::address_nak && results[1].status == I2cStatus::ok,
          fmt::format("a vacant address gives '{}', and the sensor then '{}'",
                      bus::to_string(results[0].status), bus::to_string(results[1].status))};
}

Observation try_i2c_time(const Subject& subject) {
  const readout::MasterTag tag = powered_master(subject);
  const ntag5::I2cTiming timing = tag.i2c_timing();
  std::size_t size = ntag5::sram_size / 2;
  while (timing.transfer_time(size) > timing.watchdog) size /= 2;
  const auto batch = tag.i2c().prepare({to_sensor({0}), from_sensor(size)});
  const I2cStatus status = batch->run().back().status;
  return {status == I2cStatus::ok,
          fmt::format("{:.2f} ms into a read of {} bytes, the status is '{}'",
                      to_ms(timing.transfer_time(size)), size, bus::to_string(status))};
}

Observation try_stop_before_read(const Subject& subject) {
  const readout::MasterTag tag = powered_master(subject);
  const auto calibration = [&](bool stop) {
    return converse(tag.i2c(), {to_sensor({bmp_calibration}, stop), from_sensor(bmp180::calibration_size)});
  };
  const Bytes after_stop = calibration(true);
  const Bytes after_repeated_start = calibration(false);
  return {
      after_stop == after_repeated_start,
      fmt::format("the calibration reads {} after a STOP, and {} after a repeated START", to_hex(after_stop),
                  after_stop == after_repeated_start ? "the same" : to_hex(after_repeated_start))};
}

Observation try_early_pointer(const Subject& subject) {
  const readout::MasterTag tag = powered_master(subject);
  const Bytes quick = convert_as_the_driver(tag.i2c());
  subject.bench.clock().sleep_for(bmp_conversion);
  const Bytes plain = converse(tag.i2c(), {to_sensor({bmp_result}), from_sensor(2)});
  return {
      (quick[0] & bmp_converting) == 0 && quick[2] == plain[0] && quick[3] == plain[1],
      fmt::format("F4h to F7h read {}, and F6h and F7h alone {}", to_hex(quick, " "), to_hex(plain, " "))};
}

Observation try_control_register(const Subject& subject) {
  const readout::MasterTag tag = powered_master(subject);
  constexpr std::size_t conversions = 4;
  Bytes values(conversions);
  std::ranges::generate(values, [&] { return convert_as_the_driver(tag.i2c())[0]; });
  return {values[0] != 0 && values == Bytes(conversions, values[0]), "it reads " + to_hex(values, ", ")};
}

}  // namespace

std::vector<Assumption> sensor_assumptions() {
  return {
      {"whole_sram", "One exchange moves all 256 bytes of SRAM, in selected mode.", report_it,
       try_whole_sram},
      {"i2c_nak", "The tag's I2C status shows a missing device, and the next transfer clears that.",
       "Until this is settled, do not trust samples that are marked verified.", try_i2c_nak},
      {"i2c_time", "The tag's I2C transfers take at most 1.5 times what its clock formula gives.",
       "Try stronger pull-ups.", try_i2c_time, true},
      {"stop_before_read", "The BMP180 keeps its register pointer over a STOP.", report_it,
       try_stop_before_read},
      {"early_pointer",
       "The BMP180's pointer may be set during a conversion, and a read runs on from F4h into the result.",
       report_it, try_early_pointer},
      {"control_register",
       "After each temperature conversion the BMP180's control register reads the same, and not 00.",
       "Samples may fail with bad_reading; `verify: none` does not look at it.", try_control_register},
  };
}

}  // namespace cellbench::steps::bringup
