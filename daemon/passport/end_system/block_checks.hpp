#pragma once

#include "daemon/passport/end_system/key_ring.hpp"

namespace cellbench::gateway {

/// An end system asks these checks about every block. They have no settings. A threat scenario puts a
/// weakened subclass in their place, to show what each is good for.
class BlockChecks {
 public:
  static const BlockChecks strict;

  virtual ~BlockChecks() = default;
  /// Returns nothing unless the record is authentic under a key that it names.
  virtual std::optional<OpenedBlock> open(KeyRing& keys, const Bytes& record, const Claim& claim) const {
    return keys.open(record, claim);
  }
  virtual bool repeats_serial(const mcu::Block& block, const Summary& stored) const {
    return (stored.seen & Summary::bit_of(block.serial)) != 0;
  }
  /// Returns the SQL that selects at most ?4 blocks of the chain ?1, after the one with serial ?2 and id ?3.
  virtual std::string_view next_blocks_query() const {
    return "SELECT serial, id, record FROM blocks WHERE chain = ?1 AND (serial, id) > (?2, ?3) "
           "ORDER BY serial, id LIMIT ?4";
  }
};
inline const BlockChecks BlockChecks::strict{};

}  // namespace cellbench::gateway
