#pragma once

#include <mutex>

#include "daemon/passport/end_system/archive.hpp"

namespace cellbench::gateway {

/// Verifies and stores the records of any number of units, in whatever order and however often they come. For
/// any thread.
class EndSystem {
 public:
  /// Fails with `bad_usage` if the file holds records for another key.
  EndSystem(std::filesystem::path path, const mcu::Identity& identity, Defences defences = {},
            StageObserver observer = {});

  /// Takes any bytes, in one transaction. Returns the receipts of those that the gateway may let go of.
  std::vector<Receipt> take(Records records);
  /// Fails with `bad_request` if it is not one that the API would take.
  void add_assessment(std::uint16_t unit, const Assessment& assessment);

  /// What is stored now. Reading it does not hold up the intake.
  Archive archive() const { return {path_, keys_.identity(), defences_}; }

 private:
  std::filesystem::path path_;
  Defences defences_;
  StageObserver observer_;
  std::mutex mutex_;
  store::Database database_;
  KeyRing keys_;
};

}  // namespace cellbench::gateway
