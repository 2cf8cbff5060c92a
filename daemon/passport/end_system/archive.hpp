#pragma once

#include "daemon/passport/end_system/block_checks.hpp"
#include "daemon/passport/end_system/passport.hpp"
#include "daemon/passport/receipt.hpp"

namespace cellbench::gateway {

/// An archive shows one thread an end system's store as it was at one moment. Keep it briefly, because the
/// store's write-ahead log grows meanwhile.
class Archive {
 public:
  using Sink = std::function<void(std::string_view)>;

  Archive(const std::filesystem::path& path, const mcu::Identity& identity, const BlockChecks& checks);

  /// Returns the units that have an authentic envelope or an assessment.
  std::map<std::uint16_t, Tallies> units();
  bool has(std::uint16_t unit);
  /// Sums the tallies, including those of records that belong to no known unit.
  Tallies totals();
  /// Draws the curves from the blocks if the unit has few, and otherwise from their summaries.
  Passport passport(std::uint16_t unit);

  /// These four visit a unit's blocks life by life, in the order of the serials, in constant memory.
  void each_sealed(std::uint16_t unit, const std::function<void(const Bytes&)>& use);
  void each_block(std::uint16_t unit, const std::function<void(const mcu::Block&)>& use);
  void export_csv(std::uint16_t unit, const Sink& sink);
  void export_json(std::uint16_t unit, const Sink& sink);

 private:
  Tallies tallies_of(std::uint16_t unit);
  void read_chains(Passport& passport);
  void read_lists(Passport& passport);
  void draw_from_blocks(Passport& passport);

  store::Database database_;
  KeyRing keys_;
  const BlockChecks& checks_;
};

}  // namespace cellbench::gateway
