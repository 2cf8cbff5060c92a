#include <map>

#include "daemon/instruments/modbus/client.hpp"
#include "daemon/instruments/plain_twin.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::instruments {
namespace {

/// It takes one whole frame of Modbus TCP in each write, and has one table for all registers.
class PlainModbusTwin final : public PlainTwin {
 public:
  explicit PlainModbusTwin(const Description& description) : description_(description) {
    if (const engine::Value& unit = description.keys["temperature_unit"]; unit.present())
      registers_[unit["register"].as<std::size_t>()] = unit["celsius"].as<std::uint16_t>();
    for (const Channel& reading : description.readings) show(reading, resting_value(reading));
  }

  void write(Duration /*now*/, ByteView frame) override {
    constexpr std::size_t header_size = 7;
    const ByteView request = frame.subspan(header_size);
    const std::size_t first = word_at(request, 1);
    Bytes answer(request.begin(), request.begin() + 5);
    if (request[0] <= modbus_function::read_input) {
      answer = {request[0], static_cast<std::uint8_t>(2 * word_at(request, 3))};
      for (std::size_t i = 0; i < word_at(request, 3); ++i) append_word(answer, registers_[first + i]);
    } else {
      Words words;
      for (std::size_t at = request[0] == modbus_function::write_one ? 3 : 6; at < request.size(); at += 2)
        words.push_back(word_at(request, at));
      store(first, words);
      note(first, words);
    }
    Bytes header(frame.begin(), frame.begin() + header_size);
    header[5] = static_cast<std::uint8_t>(answer.size() + 1);
    reply(header);
    reply(answer);
  }

 private:
  void store(std::size_t first, const Words& words) {
    for (const std::uint16_t word : words) registers_[first++] = word;
  }

  void show(const Channel& reading, double value) {
    const double raw = value / reading.keys["scale"].number();
    if (const auto words = RegisterFormat::of(description_, reading).encode(raw, raw - 1, raw + 1))
      store(reading.keys["register"].as<std::size_t>(), *words);
  }

  void note(std::size_t first, const Words& words) {
    for (const Channel& setting : description_.settings) {
      const Channel* reading = find_item(description_.readings, setting.name, &Channel::name);
      const RegisterFormat format = RegisterFormat::of(description_, setting);
      if (reading == nullptr || setting.keys["register"].as<std::size_t>() != first ||
          format.size() != words.size())
        continue;
      show(*reading, read_back(*reading, setting, format.decode(words) * setting.keys["scale"].number()));
    }
  }

  const Description& description_;
  std::map<std::size_t, std::uint16_t> registers_;
};

}  // namespace

std::unique_ptr<sim::Twin> plain_modbus_twin(const Description& description) {
  return std::make_unique<PlainModbusTwin>(description);
}

}  // namespace cellbench::instruments
