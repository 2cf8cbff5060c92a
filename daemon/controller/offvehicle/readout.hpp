// Off the vehicle, a controller gives a reader a signed log, and takes a signed update.
#pragma once

#include <optional>
#include <vector>

#include "firmware_stubs/core/offvehicle_protocol.hpp"
#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode offvehicle_altered{"offvehicle_altered", Blame::device};
inline constexpr ErrorCode offvehicle_replayed{"offvehicle_replayed", Blame::device};
inline constexpr ErrorCode offvehicle_untrusted{"offvehicle_untrusted", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::mcu {

namespace offvehicle = firmware::offvehicle;

/// Unless a readout is authentic, its members are only what the bytes claim.
struct Readout {
  std::optional<Error> rejection;
  std::uint16_t unit = 0;
  offvehicle::Variant variant{};
  std::uint32_t update_version = 0;  ///< It is 0 before the first update.
  firmware::Digest update_sha256{};
  /// Both lists start with the oldest. The counts include what the controller no longer holds.
  std::vector<firmware::Fault> faults;
  std::uint32_t faults_ever = 0;
  std::vector<std::uint32_t> capacities_mah;
  std::uint32_t capacities_ever = 0;

  bool authentic() const { return !rejection; }
};

/// Takes any bytes. Without `unit`, every controller of that authority is accepted.
Readout judge_log(ByteView log, const offvehicle::Challenge& challenge, const firmware::Point& authority,
                  std::optional<std::uint16_t> unit);

// A seller might alter a log on its way in these two ways. Both leave it well formed.
Bytes without_faults(ByteView log);
/// Raises every capacity to the greatest one.
Bytes without_fade(ByteView log);

Bytes signed_update(const firmware::Scalar& key, std::uint16_t unit, std::uint32_t version, ByteView data);

}  // namespace cellbench::mcu
