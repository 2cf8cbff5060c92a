// Locks and protection: what each side may do with each block.
#pragma once

#include <optional>

#include "hil_adapters/virtual/tag/chip.hpp"

namespace cellbench::sim::tag_parts {

/// Whether a side has shown passwords or a key for all of `rights`.
bool holds(const Chip& chip, Side side, std::uint8_t rights);

/// Any change of state ends what mutual authentication has granted. Passwords last until the field goes.
void enter(Chip& chip, LinkState state);

bool user_block_locked(const Chip& chip, Side side, unsigned block);
bool may_use_user_block(const Chip& chip, Side side, unsigned block, bool writing);
bool may_use_sram(const Chip& chip, Side side, bool writing);

/// Blocks 00 to 9F. Empty if the block is out of reach. Keys and passwords can be read until they are locked.
std::optional<TagBlock> read_config(const Chip& chip, Side side, unsigned block);
bool may_write_config(const Chip& chip, Side side, unsigned block);
/// Starts programming a block that may be written. Bits that are set for good stay set.
void program_config(Chip& chip, Duration now, Side side, unsigned block, TagBlock value);

/// These reach the session registers, A0 to AF.
TagBlock read_register(Chip& chip, Duration now, unsigned block);
/// False if this side may not write the register. Bits that it may not change are kept.
bool write_register(Chip& chip, Duration now, Side side, unsigned block, const TagBlock& value);

/// The limit of failed authentications is reached, for good.
bool authentication_exhausted(const Chip& chip, Side side);
/// Counts a failure, if the limit is enabled.
void count_failed_authentication(Chip& chip, Side side);
void clear_failed_authentications(Chip& chip, Side side);

}  // namespace cellbench::sim::tag_parts
