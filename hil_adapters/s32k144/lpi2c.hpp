#pragma once

#include <deque>
#include <map>

#include "hil_adapters/s32k144/clocks.hpp"
#include "hil_adapters/s32k144/pins.hpp"

namespace cellbench::s32k144 {

/// The master of LPI2C0, on PTA2 and PTA3, alone on its bus and without interrupts.
class Lpi2c final : public Peripheral {
 public:
  Lpi2c(const Timebase& time, const Pcc& pcc, const Port& port, Outside& outside)
      : time_(time), pcc_(pcc), port_(port), outside_(outside) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  void advance() override;
  Duration next_event() const override { return done_at_; }

  bool enabled() const;
  bool busy() const { return owns_bus_ || done_at_ != never; }

 private:
  Word setting(Word offset) const;
  /// Fails unless the pins and the timing suit a fast-mode target.
  Duration bit_time() const;
  void set_control(Word value);
  void begin_next(Duration from);
  void finish();

  const Timebase& time_;
  const Pcc& pcc_;
  const Port& port_;
  Outside& outside_;
  Word control_ = 0;
  Word flags_ = 0;
  std::map<Word, Word> settings_;
  std::deque<Word> commands_;
  std::deque<std::uint8_t> received_;

  Word current_ = 0;
  Duration done_at_ = never;
  Word left_to_receive_ = 0;
  bool owns_bus_ = false;
  bool reading_ = false;
  bool must_stop_ = false;
};

}  // namespace cellbench::s32k144
