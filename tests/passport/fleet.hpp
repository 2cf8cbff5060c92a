#pragma once

#include "daemon/passport/end_system/end_system.hpp"
#include "tests/support/support.hpp"

namespace cellbench::testing {

/// Making keys takes milliseconds, so the tests share one set.
inline const mcu::KeySet& fleet_keys() {
  static const mcu::KeySet keys = [] {
    SeededRandom random(1, "fleet");
    return mcu::KeySet::generate(random);
  }();
  return keys;
}

/// Returns a unit's envelope, followed by blocks of one sample that are 100 ms apart. The samples'
/// temperature tells two logs under the same key apart.
inline std::vector<Bytes> log_of(std::uint16_t unit, std::size_t blocks, std::int16_t centidegrees = 2500,
                                 const mcu::KeySet& keys = fleet_keys()) {
  SeededRandom random(unit, "unit");
  mcu::SyntheticUnit controller(keys.authority, unit, keys.end_system.certificate, mcu::Suite::cbc_hmac, 0,
                                random);
  firmware::Sample sample{.centidegrees = centidegrees};
  sample.temperature_state = firmware::TemperatureState::valid;
  sample.cells.fill(37'000);
  std::vector<Bytes> records{controller.envelope().bytes};
  for (std::size_t block = 0; block < blocks; ++block)
    records.push_back(controller.block({&sample, 1}, 100 * block).bytes);
  return records;
}

inline std::vector<Bytes> blocks_of(const std::vector<Bytes>& log) { return {log.begin() + 1, log.end()}; }

inline std::vector<Bytes> stored_blocks(const gateway::EndSystem& end_system, std::uint16_t unit) {
  std::vector<Bytes> stored;
  end_system.archive().each_sealed(unit, [&](const Bytes& record) { stored.push_back(record); });
  return stored;
}

inline std::vector<gateway::Receipt> receipts_of(gateway::Records records) {
  std::vector<gateway::Receipt> receipts;
  for (const Bytes& record : records) receipts.push_back(gateway::receipt_of(record));
  return receipts;
}

}  // namespace cellbench::testing
