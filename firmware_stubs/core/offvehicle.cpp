#include "firmware_stubs/core/offvehicle.hpp"

#include <bit>

namespace cellbench::firmware {
namespace {

using offvehicle::Page;

/// They outlast a page on the air, during which the reader holds SRAM.
constexpr unsigned fill_attempts = 25;
constexpr std::uint32_t tag_retry_ms = 5;
/// Polling the tag hard from both sides is reported to jam it, so ED is relied on, and this is a fallback.
constexpr std::uint32_t look_period_ms = 250;
constexpr std::uint32_t reader_timeout_ms = 2000;
/// While ED is low for no reason.
constexpr std::uint32_t idle_event_pause_ms = 20;
/// All of a log but its faults and capacities.
constexpr std::size_t log_fixed_size = 203;

}  // namespace

Status OffVehicle::obey(Command command, bool secured, Reader& in, Writer& /*out*/, Services& /*core*/) {
  return records_.obey(command, secured, in);
}

Rest OffVehicle::poll(Services& core) {
  if (const std::uint32_t passed = board_.millis() - paused_at_; passed < pause_ms_) {
    return {Sleep::light, pause_ms_ - passed};
  }
  pause_ms_ = 0;
  switch (phase_) {
    case Phase::turning_in:
      return turn_in();
    case Phase::listening:
      return listen();
    case Phase::answering:
      return answer(core);
    case Phase::filling:
      return fill();
    case Phase::awaiting_reader:
      return await_reader();
  }
  return {};
}

// A tag that does not answer is absent or unpowered, and will start by listening.
Rest OffVehicle::turn_in() {
  return tag_.turn(PassThrough::Flow::from_reader) ? enter(Phase::listening) : retry(Phase::listening);
}

Rest OffVehicle::listen() {
  if (!board_.tag_event()) return {records_.shelved() ? Sleep::deep : Sleep::light};
  const std::optional<PassThrough::State> state = tag_.state();
  if (state && state->flow == PassThrough::Flow::to_reader) {
    enter(Phase::turning_in);
    return pause(tag_retry_ms);
  }
  if (!state || !state->full) return pause(idle_event_pause_ms);
  if (!tag_.read(sram_)) return retry(Phase::turning_in);
  const std::optional<offvehicle::Request> request = offvehicle::Request::decode(sram_);
  if (!request) return enter(Phase::listening);
  request_ = *request;
  // Turning at once tells the reader that its request has come, however long the answer takes.
  return enter(tag_.turn(PassThrough::Flow::to_reader) ? Phase::answering : Phase::turning_in);
}

Rest OffVehicle::answer(Services& core) {
  static_assert(offvehicle::answer_header_size + log_fixed_size + FaultLog::capacity * Fault::size +
                    offvehicle::capacities_kept * sizeof(std::uint32_t) <=
                sizeof answer_);
  if (answered_ != request_.challenge) {
    std::optional<bool> guarded = false;
    if (request_.operation != offvehicle::Operation::read_log) guarded = tag_.demands_aes();
    if (!guarded) return retry(Phase::turning_in);
    Writer body(Span(answer_).subspan(offvehicle::answer_header_size));
    const offvehicle::Outcome outcome = records_.answer(request_, *guarded, body, core);
    Writer(answer_).u8(static_cast<std::uint8_t>(outcome)).u16(static_cast<std::uint32_t>(body.size()));
    answer_size_ = offvehicle::answer_header_size + body.size();
    answer_id_ = static_cast<std::uint16_t>(crc32(View(answer_).first(answer_size_)));
    answered_ = request_.challenge;
  }
  unsent_ = request_.pages & ((1U << page_count()) - 1);
  // A reader that asks only for pages that are not there has begun an earlier answer.
  if (unsent_ == 0) unsent_ = 1;
  return enter(Phase::filling);
}

Rest OffVehicle::fill() {
  const auto index = static_cast<std::uint8_t>(std::countr_zero(unsent_));
  const View rest = View(answer_).first(answer_size_).subspan(index * Page::data_size);
  const Page page{index, static_cast<std::uint8_t>(page_count()), answer_id_,
                  rest.first(std::min(rest.size(), Page::data_size))};
  if (!tag_.write(page.encode(request_.challenge))) return retry(Phase::turning_in, fill_attempts);
  unsent_ &= unsent_ - 1;
  return enter(Phase::awaiting_reader);
}

Rest OffVehicle::await_reader() {
  const std::uint32_t now = board_.millis();
  const bool event = board_.tag_event();
  if (!event && now - looked_at_ < look_period_ms) return {Sleep::light, look_period_ms - (now - looked_at_)};
  looked_at_ = now;
  const std::optional<PassThrough::State> state = tag_.state();
  if (!state) return retry(Phase::turning_in);
  // The tag has restarted.
  if (state->flow == PassThrough::Flow::from_reader) return enter(Phase::listening);
  if (!state->field || now - entered_at_ > reader_timeout_ms) return enter(Phase::turning_in);
  if (state->full) return pause(event ? tag_retry_ms : 0);
  return enter(unsent_ != 0 ? Phase::filling : Phase::turning_in);
}

Rest OffVehicle::enter(Phase phase) {
  phase_ = phase;
  entered_at_ = looked_at_ = board_.millis();
  failures_ = 0;
  return {Sleep::light, 0};
}

Rest OffVehicle::retry(Phase instead, unsigned attempts) {
  return ++failures_ == attempts ? enter(instead) : pause(tag_retry_ms);
}

Rest OffVehicle::pause(std::uint32_t ms) {
  paused_at_ = board_.millis();
  pause_ms_ = ms;
  return {Sleep::light, ms};
}

std::size_t OffVehicle::page_count() const { return (answer_size_ + Page::data_size - 1) / Page::data_size; }

}  // namespace cellbench::firmware
