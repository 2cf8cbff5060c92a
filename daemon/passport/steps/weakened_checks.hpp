#pragma once

#include "daemon/passport/end_system/block_checks.hpp"

namespace cellbench::steps {

/// A threat scenario gives these checks to its own end system. Each member that is false leaves one out.
struct WeakenedChecks final : gateway::BlockChecks {
  bool authentication = true, duplicate_check = true, ordering = true;

  /// Returns the product's own checks unless one is left out.
  const BlockChecks& chosen() const { return authentication && duplicate_check && ordering ? strict : *this; }
  /// Without authentication, a forgery in a known unit's name opens as a block of size 0.
  std::optional<gateway::OpenedBlock> open(gateway::KeyRing& keys, const Bytes& record,
                                           const gateway::Claim& claim) const override {
    if (auto opened = BlockChecks::open(keys, record, claim); opened || authentication) return opened;
    const auto chains = keys.database().query("SELECT id FROM chains WHERE unit = ?", {claim.unit});
    if (chains.empty()) return std::nullopt;
    return gateway::OpenedBlock{{.unit = claim.unit, .serial = claim.serial}, chains[0][0].integer()};
  }
  bool repeats_serial(const mcu::Block& block, const gateway::Summary& stored) const override {
    return duplicate_check && block.size != 0 && BlockChecks::repeats_serial(block, stored);
  }
  std::string_view next_blocks_query() const override {
    return ordering
               ? BlockChecks::next_blocks_query()
               : "SELECT serial, id, record FROM blocks WHERE chain = ?1 AND id > ?3 ORDER BY id LIMIT ?4";
  }
};

}  // namespace cellbench::steps
