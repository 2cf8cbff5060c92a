#pragma once

#include "daemon/passport/end_system/key_ring.hpp"
#include "daemon/passport/receipt.hpp"

namespace cellbench::gateway {

/// The records of one transaction. It gathers their summaries, so that each row is written once.
class Batch {
 public:
  /// Of each reason. Past that, records are only counted.
  static constexpr std::int64_t set_aside_max = 10'000;

  Batch(store::Database& database, KeyRing& keys, Defences defences)
      : database_(database), keys_(keys), defences_(defences) {}

  /// Takes any bytes. Returns whether the gateway may let go of them.
  bool add(const Bytes& record);
  void finish();

 private:
  struct Claim {
    std::uint16_t unit = 0, key_number = 0;
    std::uint32_t serial = 0;
  };
  struct Opened {
    mcu::Block block;
    std::int64_t chain;
  };
  struct ChainEnds {
    std::int64_t known = 0, closed = 0;
  };
  struct Fault {
    std::int64_t samples = 0;
    Extent time_ms;
  };

  bool add_envelope(const Bytes& record);
  bool add_block(const Bytes& record);
  std::optional<Opened> open_claimed(const Bytes& record, const Claim& claim);
  bool add_authentic(const Bytes& record, const Claim& claim, const Opened& opened);
  void reopen_set_aside(const Claim& claim);
  void store_block(const Bytes& record, const mcu::Block& block, std::int64_t chain);
  void summarise(const mcu::Block& block, Stretch& stretch);
  bool set_aside(const Bytes& record, std::string_view reason, const Claim& claim);
  Stretch& stretch_of(std::int64_t chain, std::uint32_t serial);
  ChainEnds& ends_of(std::int64_t chain);

  store::Database& database_;
  KeyRing& keys_;
  Defences defences_;
  std::map<std::int64_t, ChainEnds> ends_;
  std::map<std::pair<std::int64_t, std::uint64_t>, Stretch> stretches_;
  std::map<std::pair<std::uint16_t, std::string_view>, std::int64_t> tallies_;
  std::map<std::pair<std::uint16_t, std::string_view>, Fault> faults_;
  std::map<std::string_view, std::int64_t> set_aside_;
};

}  // namespace cellbench::gateway
