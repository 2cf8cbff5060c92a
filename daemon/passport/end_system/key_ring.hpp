#pragma once

#include <map>

#include "daemon/passport/end_system/tables.hpp"

namespace cellbench::gateway {

/// A record's header claims these values. They are not yet authentic.
struct Claim {
  std::uint16_t unit = 0, key_number = 0;
  std::uint32_t serial = 0;
};
struct OpenedBlock {
  mcu::Block block;
  std::int64_t chain;
};

/// A key ring holds the keys of the stored envelopes. Each is unwrapped on first use, and never stored.
class KeyRing {
 public:
  struct Key {
    std::int64_t chain;
    mcu::LogKey key;
  };

  KeyRing(store::Database& database, const mcu::Identity& identity)
      : database_(database), identity_(identity) {}

  store::Database& database() { return database_; }
  const mcu::Identity& identity() const { return identity_; }
  /// Returns every match, because two lives of a unit may share a key number.
  const std::vector<Key>& find(std::uint16_t unit, std::uint16_t key_number);
  std::optional<OpenedBlock> open(const Bytes& record, const Claim& claim);
  /// Adds the key of an envelope that has just been stored. Call `find` for it before storing the envelope.
  void add(const Key& key) { keys_[{key.key.unit, key.key.info.key_number}].push_back(key); }
  /// Drops the unwrapped keys. Never call it while a result of `find` is in use.
  void forget() { keys_.clear(); }
  std::size_t size() const { return keys_.size(); }

 private:
  store::Database& database_;
  mcu::Identity identity_;
  std::map<std::pair<std::uint16_t, std::uint16_t>, std::vector<Key>> keys_;
};

}  // namespace cellbench::gateway
