#pragma once

#include <vector>

#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/ledger.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"

namespace cellbench::iso15693 {

/// Every reader's driver derives from this. It books the exchanges' floor in the ledger, refuses a bare EOF
/// that the reader cannot send, and keeps the time for a reader without time stamps.
class ReaderDriver : public Transceiver {
 public:
  void run(std::span<Exchange> exchanges) override;

 protected:
  ReaderDriver(bus::Clock& clock, bus::Ledger& ledger) : clock_(clock), ledger_(ledger) {}

  /// Runs one or more exchanges from `first` on, and returns the index after the last. Only a reader with
  /// time stamps has to honour `not_before` and to fill in the times.
  virtual std::size_t send(std::span<Exchange> exchanges, std::size_t first) = 0;

  bus::Clock& clock_;
  bus::Ledger& ledger_;

 private:
  std::size_t send_by_host_clock(std::span<Exchange> exchanges, std::size_t first);
  void book(const Exchange& exchange);

  /// Each finished exchange of the list in hand ended at this floor of the ledger.
  std::vector<Duration> floor_ends_;
};

}  // namespace cellbench::iso15693
