#include "hil_adapters/chips/iso15693/reader_driver.hpp"

#include <algorithm>

namespace cellbench::iso15693 {

void ReaderDriver::run(std::span<Exchange> exchanges) {
  for (std::size_t i = 0; i < exchanges.size(); ++i) {
    Exchange& exchange = exchanges[i];
    if (exchange.request.empty()) require(Ability::bare_eof, "An exchange without a request");
    if (exchange.not_before && exchange.not_before->exchange >= i) {
      fail(errors::internal_error, "exchange {} waits for one that does not come before it", i);
    }
    exchange.outcome = Outcome::pending;
    exchange.reply.clear();
    exchange.late_by = {};
  }
  floor_ends_.clear();
  for (std::size_t next = 0; next < exchanges.size();) {
    const std::size_t end =
        can(Ability::time_stamps) ? send(exchanges, next) : send_by_host_clock(exchanges, next);
    while (next < end) book(exchanges[next++]);
  }
}

std::size_t ReaderDriver::send_by_host_clock(std::span<Exchange> exchanges, std::size_t first) {
  if (const auto& wait = exchanges[first].not_before)
    clock_.sleep_until(exchanges[wait->exchange].ended + wait->delay);
  std::size_t end = first + 1;
  while (end < exchanges.size() && !exchanges[end].not_before) ++end;
  const Duration started = clock_.now();
  end = send(exchanges.first(end), first);
  for (Exchange& exchange : exchanges.subspan(first, end - first)) {
    exchange.started = started;
    exchange.ended = clock_.now();
  }
  return end;
}

void ReaderDriver::book(const Exchange& exchange) {
  // The floor is a clock of its own, on which a device's wait counts only where it is still running.
  if (const auto& wait = exchange.not_before)
    ledger_.device_wait += std::max(floor_ends_[wait->exchange] + wait->delay - ledger_.floor(), Duration());
  ++ledger_.exchanges;
  ledger_.air += request_time(exchange.request.size());
  if (exchange.outcome == Outcome::no_reply) {
    ledger_.protocol_wait += t3;
    return floor_ends_.push_back(ledger_.floor());
  }
  const std::size_t size = exchange.outcome == Outcome::ok ? exchange.reply.size() : exchange.awaited_size();
  ledger_.air += reply_time(size, exchange.rate);
  ledger_.protocol_wait += reply_gap;
  ledger_.device_wait += exchange.late_by;
  floor_ends_.push_back(ledger_.floor());
  ledger_.protocol_wait += t2;
}

}  // namespace cellbench::iso15693
