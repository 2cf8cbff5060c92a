#pragma once

#include "daemon/passport/end_system/block_checks.hpp"
#include "daemon/passport/receipt.hpp"

namespace cellbench::gateway {

/// A batch stores the records of one transaction. It gathers their summaries, so each row is written once.
class Batch {
 public:
  /// At most this many records are set aside for each reason. Further ones are only counted.
  static constexpr std::int64_t set_aside_max = 10'000;

  Batch(KeyRing& keys, const BlockChecks& checks)
      : database_(keys.database()), keys_(keys), checks_(checks) {}

  /// Takes any bytes. Returns whether the gateway may let go of them.
  bool add(const Bytes& record) { return is_envelope(record) ? add_envelope(record) : add_block(record); }
  void finish();

 private:
  struct ChainEnds {
    std::int64_t known = 0, closed = 0;
  };

  bool add_envelope(const Bytes& record);
  bool add_block(const Bytes& record);
  bool add_authentic(const Bytes& record, const Claim& claim, const OpenedBlock& opened);
  void reopen_set_aside(const Claim& claim);
  void store_block(const Bytes& record, const mcu::Block& block, std::int64_t chain);
  void count_faults(const mcu::Block& block);
  bool set_aside(const Bytes& record, std::string_view reason, const Claim& claim);
  Summary& summary_of(std::int64_t chain, std::uint32_t serial);
  ChainEnds& ends_of(std::int64_t chain);

  store::Database& database_;
  KeyRing& keys_;
  const BlockChecks& checks_;
  std::map<std::int64_t, ChainEnds> ends_;
  std::map<std::pair<std::int64_t, std::uint64_t>, Summary> summaries_;
  std::map<std::pair<std::uint16_t, std::string_view>, std::int64_t> tallies_;
  std::map<std::pair<std::uint16_t, std::string_view>, Summary> faults_;
  std::map<std::string_view, std::int64_t> set_aside_;
};

}  // namespace cellbench::gateway
