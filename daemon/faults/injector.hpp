#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "daemon/faults/layer.hpp"
#include "daemon/readout/bench/reader_device.hpp"

namespace cellbench::faults {

/// The faults that a running scenario has armed on one reader. They end with the scenario.
class Injector {
 public:
  static constexpr std::size_t armed_max = 1000;

  Injector(bench::Bench& bench, bench::ReaderDevice& reader) : bench_(bench), reader_(reader) {}
  /// Warns of the faults that never struck, since the scenario then tested less than it says.
  ~Injector();

  /// The bench must have the kind's capability, and the fault's tags.
  void arm(const Fault& fault);
  /// Ends every fault, and warns as the destructor does.
  void clear();

  /// Counts the faults that may still have an effect.
  std::size_t armed() const;
  /// These two count since the start, or the last `clear`.
  std::uint64_t ever_armed() const { return armed() + spent_; }
  std::uint64_t strikes() const;
  bool ever_struck() const { return excused_until_ != Duration::min(); }
  /// Lets the faults begin and end whose time has come while the bench was idle.
  void synchronise();

 private:
  Layer& layer(Site site);
  void drop_spent_faults();
  void warn_of_idle_faults();
  void excuse_violations(Duration time);

  bench::Bench& bench_;
  bench::ReaderDevice& reader_;
  std::array<std::unique_ptr<Layer>, 3> layers_;  ///< By `Site`, each made on first use.
  std::uint64_t spent_ = 0;
  std::uint64_t spent_strikes_ = 0;
  sim::Violations* violations_ = nullptr;
  Duration excused_until_ = Duration::min();
};

}  // namespace cellbench::faults
