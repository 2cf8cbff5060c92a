#pragma once

#include <map>

#include "daemon/passport/end_system/tables.hpp"

namespace cellbench::gateway {

/// The keys of the stored envelopes. Each is unwrapped on first use, and never stored.
class KeyRing {
 public:
  struct Key {
    std::int64_t chain;
    mcu::LogKey key;
  };

  KeyRing(store::Database& database, const mcu::Identity& identity)
      : database_(database), identity_(identity) {}

  const mcu::Identity& identity() const { return identity_; }
  /// Two lives of a unit may share a key number.
  const std::vector<Key>& find(std::uint16_t unit, std::uint16_t key_number);
  /// For an envelope that has just been stored, after a `find` from before that.
  void add(const Key& key) { keys_[{key.key.unit, key.key.info.key_number}].push_back(key); }
  /// Never call it while a result of `find` is in use.
  void forget() { keys_.clear(); }
  std::size_t size() const { return keys_.size(); }

 private:
  store::Database& database_;
  mcu::Identity identity_;
  std::map<std::pair<std::uint16_t, std::uint16_t>, std::vector<Key>> keys_;
};

}  // namespace cellbench::gateway
