#pragma once

#include <map>

#include "hil_adapters/s32k144/peripheral.hpp"

namespace cellbench::s32k144 {

/// The system clock generator, with its two RC oscillators. The crystal and the PLL are not modelled.
class Scg final : public Peripheral {
 public:
  explicit Scg(Timebase& time);

  Word read(Word offset) override;
  void write(Word offset, Word value) override;

  Word core_hz() const;
  /// What a PCC source selection gets from a DIV2 output. 0 if that is off.
  Word peripheral_hz(Word source) const;
  bool firc_on() const { return firc_on_; }

 private:
  /// 0 unless it is running and valid.
  Word source_hz(Word source) const;
  void select(Word rccr);

  Timebase& time_;
  Word rccr_ = 0;
  Word sirccsr_;
  Word sircdiv_ = 0;
  Word fircdiv_ = 0;
  bool firc_on_ = true;
  Duration firc_valid_at_{};
};

/// A module's register in the PCC, by its index.
enum class Gate : Word {
  none = 0,
  ftm0 = 56,
  lptmr0 = 64,
  porta = 73,
  portc = 75,
  portd = 76,
  lpi2c0 = 102,
  lpuart1 = 107
};

/// The peripheral clock controller.
class Pcc final : public Peripheral {
 public:
  explicit Pcc(const Scg& scg) : scg_(scg) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;

  bool open(Gate gate) const;
  /// The module's functional clock. 0 if it has none.
  Word hz(Gate gate) const;

 private:
  Word& setting(Word offset);

  const Scg& scg_;
  std::map<Gate, Word> settings_{{Gate::ftm0, 0},  {Gate::lptmr0, 0}, {Gate::porta, 0},  {Gate::portc, 0},
                                 {Gate::portd, 0}, {Gate::lpi2c0, 0}, {Gate::lpuart1, 0}};
};

}  // namespace cellbench::s32k144
