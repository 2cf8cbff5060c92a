// What the steps that talk to a pack off the vehicle share.
#pragma once

#include "daemon/controller/bench/mcu_part.hpp"
#include "daemon/controller/bench/offvehicle_part.hpp"
#include "daemon/controller/keys/authority.hpp"
#include "daemon/controller/steps/offvehicle/pack_link.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode offvehicle_refused{"offvehicle_refused", Blame::device};
inline constexpr ErrorCode update_forged{"update_forged", Blame::device};
inline constexpr ErrorCode update_rollback{"update_rollback", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::steps {

/// Those of PackLink, `unit`, and then `more`.
std::vector<engine::Schema> pack_arguments(std::vector<engine::Schema> more);

/// Starts it, if the bench's controller is virtual; else null.
bench::McuPart* virtual_controller(StepContext& step);
/// Starts the virtual controller too. A real one's port is not opened.
mcu::Authority pack_authority(StepContext& step);
/// The same for a step that only checks: its `authority` argument, if given, needs no private key.
firmware::Point pack_public_key(StepContext& step);
/// The unit that the log must come from, if any.
std::optional<std::uint16_t> expected_unit(StepContext& step);

/// Fails unless the outcome is `ok`.
PackLink::Answer ask_pack(PackLink& link, offvehicle::Operation operation, ByteView arguments = {});

}  // namespace cellbench::steps
