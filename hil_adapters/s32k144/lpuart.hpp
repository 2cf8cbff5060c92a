#pragma once

#include <algorithm>

#include "hil_adapters/s32k144/clocks.hpp"
#include "hil_adapters/s32k144/pins.hpp"

namespace cellbench::s32k144 {

/// LPUART1 on PTC6 and PTC7, as 8N1 and without its FIFOs. Bytes take their time, and can overrun.
class Lpuart final : public Peripheral {
 public:
  Lpuart(const Timebase& time, const Pcc& pcc, Port& port, Outside& outside)
      : time_(time), pcc_(pcc), port_(port), outside_(outside) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  void advance() override;
  Duration next_event() const override { return std::min(sent_at_, received_at_); }
  bool interrupt() const override;

  /// Lets the host begin its next byte, if the line is free.
  void listen();
  bool enabled() const;
  bool sending() const { return sent_at_ != never; }

 private:
  Word status() const;
  bool can_receive() const;
  /// Fails with `image_wrong_baud` if the host could not read it.
  Duration byte_time();
  void shift_out(Duration from);
  void finish_receiving();

  const Timebase& time_;
  const Pcc& pcc_;
  Port& port_;
  Outside& outside_;
  Word baud_ = 0x0F000004;
  Word control_ = 0;
  bool overrun_ = false;

  std::optional<std::uint8_t> to_send_;
  std::uint8_t outgoing_ = 0;
  Duration sent_at_ = never;

  /// Empty for a byte whose start bit the receiver missed.
  std::optional<std::uint8_t> incoming_;
  Duration received_at_ = never;
  std::optional<std::uint8_t> received_;
};

}  // namespace cellbench::s32k144
