#pragma once

#include <mutex>

#include "daemon/passport/end_system/archive.hpp"

namespace cellbench::gateway {

/// An end system verifies and stores the records of any number of units, in whatever order and however often
/// they come. Any thread may use it. It reads no clock: every time that it shows comes from a record.
class EndSystem {
 public:
  /// Fails with `bad_usage` if the file holds records for another key. `checks` must outlive it.
  EndSystem(std::filesystem::path path, const mcu::Identity& identity, StageObserver observer = {},
            const BlockChecks& checks = BlockChecks::strict);

  /// Takes any bytes, in one transaction. Returns the receipts of those that the gateway may let go of.
  std::vector<Receipt> take(Records records);
  /// Fails with `bad_request` if the HTTP API would refuse the assessment.
  void add_assessment(std::uint16_t unit, const Assessment& assessment);

  /// Returns a view of what is stored now. Reading it does not hold up the intake.
  Archive archive() const { return {path_, keys_.identity(), checks_}; }

 private:
  std::filesystem::path path_;
  const BlockChecks& checks_;
  StageObserver observer_;
  std::mutex mutex_;
  store::Database database_;
  KeyRing keys_;
};

}  // namespace cellbench::gateway
