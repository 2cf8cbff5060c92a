#include "hil_adapters/virtual/violations.hpp"

#include <algorithm>
#include <utility>

namespace cellbench::sim {

void Violations::add(Duration time, std::string_view code, std::string message) {
  if (time <= excused_until_) return;
  ++count_;
  if (kept_.size() < capacity) kept_.push_back({time, std::string(code), std::move(message)});
}

void Violations::raise() {
  if (empty()) return;
  const Violation first = kept_.front();
  const std::size_t total = count_;
  clear();
  fail(errors::violation,
       "the virtual bench saw what a data sheet forbids, {} time(s); first at {:.3f} ms, {}: {}", total,
       to_ms(first.time), first.code, first.message);
}

void Violations::clear() {
  kept_.clear();
  count_ = 0;
}

bool Violations::contains(std::string_view code) const {
  return std::any_of(kept_.begin(), kept_.end(), [&](const Violation& one) { return one.code == code; });
}

}  // namespace cellbench::sim
