#include "daemon/passport/end_system/key_ring.hpp"

namespace cellbench::gateway {

const std::vector<KeyRing::Key>& KeyRing::find(std::uint16_t unit, std::uint16_t key_number) {
  if (const auto known = keys_.find({unit, key_number}); known != keys_.end()) return known->second;
  std::vector<Key> found;
  for (const store::Row& row : database_.query(
           "SELECT chain, record FROM envelopes WHERE unit = ? AND key_number = ?", {unit, key_number})) {
    if (const auto key = firmware::open_envelope(row[1].blob(), identity_))
      found.push_back({row[0].integer(), *key});
  }
  return keys_[{unit, key_number}] = std::move(found);
}

std::optional<OpenedBlock> KeyRing::open(const Bytes& record, const Claim& claim) {
  for (const Key& key : find(claim.unit, claim.key_number)) {
    if (auto block = mcu::open_block(record, key.key)) return OpenedBlock{std::move(*block), key.chain};
  }
  return std::nullopt;
}

}  // namespace cellbench::gateway
