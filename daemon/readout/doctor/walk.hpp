// What the parts of an examination share. Not for use outside this library.
#pragma once

#include <functional>
#include <string>
#include <utility>

#include "daemon/readout/bench/ncx3320_device.hpp"
#include "daemon/readout/bench/wired_device.hpp"
#include "daemon/readout/doctor/examination.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"

namespace cellbench::doctor {

inline Finding good(std::string text) { return {Result::ok, std::move(text)}; }
inline Finding fault(std::string text, std::vector<Cause> causes) {
  return {Result::fault, std::move(text), std::move(causes)};
}

/// An error of the drivers as a fault, with the causes that its code suggests.
Finding diagnose(const Error& error);

struct Walk {
  /// Records what `action` finds or throws. False for a fault.
  bool check(std::string name, const std::function<Finding()>& action);

  const bench::BenchFile& file;
  const Request& request;
  const StopFlag& stop;
  bench::Bench& bench;
  bench::Ncx3320Device* reader;  ///< Null on a bench that has only a wired bus.
  Examination& found;
};

/// From MPSSE to the IRQ wire. Fills in `found.settings` if the reader can be used.
void check_reader_wires(Walk& walk);
/// From the tags to the sensor, with the field on.
void check_tag(Walk& walk, iso15693::Transceiver& reader);
void check_wired_bus(Walk& walk, bench::WiredDevice& wired);

}  // namespace cellbench::doctor
