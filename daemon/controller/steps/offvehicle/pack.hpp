// The steps that talk to a pack off the vehicle share these helpers.
#pragma once

#include "daemon/controller/bench/mcu_device.hpp"
#include "daemon/controller/bench/offvehicle_part.hpp"
#include "daemon/controller/keys/authority.hpp"
#include "daemon/controller/steps/offvehicle/pack_link.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode offvehicle_refused{"offvehicle_refused", Blame::device};
inline constexpr ErrorCode update_forged{"update_forged", Blame::device};
inline constexpr ErrorCode update_rollback{"update_rollback", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::steps {

/// Returns the arguments of PackLink, then `unit`, and then `more`.
std::vector<engine::Schema> pack_arguments(std::vector<engine::Schema> more);

/// Starts and returns the bench's controller if it is virtual. Otherwise it returns null.
bench::McuDevice* virtual_controller(StepContext& step);
/// Returns the pack's authority. It starts a virtual controller, but does not open a real one's port.
mcu::Authority pack_authority(StepContext& step);
/// Returns the authority's public key. With the step's `authority` argument, no private key is needed.
firmware::Point pack_public_key(StepContext& step);
/// Returns the unit that the log must come from, if one is named.
std::optional<std::uint16_t> expected_unit(StepContext& step);

/// Fails unless the outcome is `ok`.
PackLink::Answer ask_pack(PackLink& link, offvehicle::Operation operation, ByteView arguments = {});

}  // namespace cellbench::steps
