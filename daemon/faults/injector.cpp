#include "daemon/faults/injector.hpp"

#include <algorithm>
#include <cstdio>

#include "daemon/faults/host_layer.hpp"
#include "daemon/faults/usb_layer.hpp"
#include "daemon/faults/world_layer.hpp"

namespace cellbench::faults {
namespace {

/// The longest that a chip stays upset after a fault: a BMP180's conversion, or its start-up, with a margin.
constexpr Duration aftermath = 50ms;

}  // namespace

Injector::~Injector() {
  try {
    warn_of_idle_faults();
  } catch (...) {
    std::fputs("warning: a fault never struck\n", stderr);
  }
}

Layer& Injector::layer(Site site) {
  std::unique_ptr<Layer>& slot = layers_.at(static_cast<std::size_t>(site));
  if (slot) return *slot;
  if (reader_.simulation() != nullptr) violations_ = &reader_.simulation()->violations();
  const Layer::Disturbed disturbed = [this](Duration time) { excuse_violations(time); };
  if (site == Site::host)
    slot = std::make_unique<HostLayer>(reader_, bench_.clock(), bench_.stop(), disturbed);
  if (site == Site::usb) slot = std::make_unique<UsbLayer>(reader_, bench_.clock(), disturbed);
  if (site == Site::world)
    slot = std::make_unique<WorldLayer>(*reader_.simulation(), bench_.clock(), disturbed);
  return *slot;
}

void Injector::excuse_violations(Duration time) {
  excused_until_ = std::max(excused_until_, time + aftermath);
  if (violations_ != nullptr) violations_->excuse_until(excused_until_);
}

void Injector::arm(const Fault& fault) {
  Layer& chosen = layer(info(fault.kind).site);
  chosen.arm(fault, bench_.clock().now());
  chosen.synchronise();
  drop_spent_faults();
}

void Injector::drop_spent_faults() {
  for (const auto& each : layers_) {
    if (!each) continue;
    std::vector<Armed>& faults = each->schedule().faults();
    for (const Armed& armed : faults) spent_strikes_ += armed.spent() ? armed.strikes() : 0;
    spent_ += std::erase_if(faults, [](const Armed& armed) { return armed.spent(); });
  }
}

void Injector::synchronise() {
  // The adapter must be back before a cut field can be.
  for (const Site site : {Site::usb, Site::world, Site::host}) {
    if (const auto& each = layers_.at(static_cast<std::size_t>(site))) each->synchronise();
  }
}

void Injector::clear() {
  if (strikes() > 0) excuse_violations(bench_.clock().now());
  warn_of_idle_faults();
  for (const auto& each : layers_) {
    if (each) each->schedule().faults().clear();
  }
  spent_ = spent_strikes_ = 0;
  synchronise();
}

std::size_t Injector::armed() const {
  std::size_t count = 0;
  for (const auto& each : layers_) count += each ? each->schedule().faults().size() : 0;
  return count;
}

std::uint64_t Injector::strikes() const {
  std::uint64_t count = spent_strikes_;
  for (const auto& each : layers_) {
    if (!each) continue;
    for (const Armed& armed : each->schedule().faults()) count += armed.strikes();
  }
  return count;
}

void Injector::warn_of_idle_faults() {
  for (const auto& each : layers_) {
    if (!each) continue;
    for (const Armed& armed : each->schedule().faults()) {
      if (armed.strikes() > 0) continue;
      bench_.recorder().warn(fmt::format("The fault {} never struck: no transfer met its trigger.",
                                         info(armed.fault().kind).name));
    }
  }
}

}  // namespace cellbench::faults
