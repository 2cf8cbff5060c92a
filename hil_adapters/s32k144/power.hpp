// Power modes, and the few read-only facts that the chip gives about itself.
#pragma once

#include <map>
#include <utility>

#include "hil_adapters/s32k144/peripheral.hpp"

namespace cellbench::s32k144 {

/// The system mode controller, with the modes RUN and VLPS.
class Smc final : public Peripheral {
 public:
  Word read(Word offset) override;
  void write(Word offset, Word value) override;

  bool stops_in_vlps() const;

 private:
  std::optional<Word> protection_;
  Word control_ = 0;
};

/// The power management controller, whose registers are bytes.
class Pmc final : public Peripheral {
 public:
  Word read(Word offset) override;
  void write(Word offset, Word value) override;

  bool biased() const;

 private:
  Word regsc_ = 0;
};

/// Registers that can only be read, by offset.
class Constants final : public Peripheral {
 public:
  explicit Constants(std::map<Word, Word> values) : values_(std::move(values)) {}

  Word read(Word offset) override {
    if (!values_.contains(offset)) no_such_register();
    return values_.at(offset);
  }

 private:
  std::map<Word, Word> values_;
};

}  // namespace cellbench::s32k144
