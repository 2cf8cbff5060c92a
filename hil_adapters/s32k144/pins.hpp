#pragma once

#include <array>
#include <string_view>

#include "hil_adapters/s32k144/peripheral.hpp"

namespace cellbench::s32k144 {

/// The pin control of one port: multiplexers, pulls and pin interrupts.
class Port final : public Peripheral {
 public:
  static constexpr Word gpio_mux = 1;

  explicit Port(char letter) : letter_(letter) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  bool interrupt() const override { return flags_ != 0; }

  Word mux(unsigned pin) const { return bits(controls_.at(pin), 10, 8); }
  bool pulled_up(unsigned pin) const { return bits(controls_.at(pin), 1, 0) == 0b11; }
  bool watches(unsigned pin) const { return bits(controls_.at(pin), 19, 16) != 0; }
  /// Fails with `image_unmuxed` unless the pin has that function.
  void require(unsigned pin, Word function, std::string_view signal) const;
  /// The level from outside. All pins start high.
  void drive(unsigned pin, bool high);

 private:
  char letter_;
  std::array<Word, 18> controls_{};
  Word levels_ = ~Word{0};
  Word flags_ = 0;
};

/// The inputs of port A, of which one is wired: the tag's open-drain ED line.
class GpioA final : public Peripheral {
 public:
  GpioA(Port& port, Outside& outside) : port_(port), outside_(outside) {}

  Word read(Word offset) override;
  /// Looks at the line if it can interrupt.
  void watch();

 private:
  bool sample();

  Port& port_;
  Outside& outside_;
};

}  // namespace cellbench::s32k144
