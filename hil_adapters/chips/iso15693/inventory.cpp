#include "hil_adapters/chips/iso15693/inventory.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "hil_adapters/chips/iso15693/commands.hpp"

namespace cellbench::iso15693 {
namespace {

constexpr unsigned slot_bits = 4;
constexpr std::size_t slot_count = 1U << slot_bits;
constexpr unsigned uid_bits = 8 * uid_size;
constexpr std::uint8_t uid_prefix = 0xE0;
/// The reply holds flags, DSFID and UID.
constexpr std::size_t inventory_reply_size = 2 + uid_size;
/// The search goes depth first, so real collisions yield a tag within 16 rounds. This is four times that.
constexpr std::size_t fruitless_round_limit = 64;
/// This is far more than one antenna can power.
constexpr std::size_t tag_count_limit = 4096;
/// A slot that was garbled, but then proved empty, is asked again this often.
constexpr int vanished_retries = 1;

/// A UID must have these low bits to take part in a round.
struct UidMask {
  std::uint64_t bits = 0;
  unsigned length = 0;
  int retries = 0;

  UidMask with_slot(std::size_t slot) const {
    return {bits | std::uint64_t{slot} << length, length + slot_bits, vanished_retries};
  }
  bool matches(Uid uid) const { return (uid.value() ^ bits) << (uid_bits - length) == 0; }
};

using InventoryRound = std::array<Exchange, slot_count>;

Bytes inventory_request(std::uint8_t flags, const UidMask& mask) {
  Bytes request{flags, command::inventory, static_cast<std::uint8_t>(mask.length)};
  for (unsigned bit = 0; bit < mask.length; bit += 8)
    request.push_back(static_cast<std::uint8_t>(mask.bits >> bit));
  return request;
}

/// Without a bare EOF, each slot is an inventory of one slot whose mask ends in the slot's number.
void prepare_round(InventoryRound& round, const UidMask& mask, bool bare_eof) {
  constexpr std::uint8_t flags = flag::high_rate | flag::inventory;
  for (std::size_t slot = 0; slot < slot_count; ++slot) {
    round[slot].reply_size = inventory_reply_size;
    round[slot].often_silent = true;
    if (!bare_eof) round[slot].request = inventory_request(flags | flag::one_slot, mask.with_slot(slot));
  }
  if (bare_eof) round[0].request = inventory_request(flags, mask);
}

/// The result is empty unless the reply is whole and its UID belongs in this slot.
std::optional<Uid> uid_in_slot(const Exchange& slot, const UidMask& slot_mask) {
  if (!succeeded(slot)) return std::nullopt;
  const Uid uid = Uid::from_air(ByteView(slot.reply).last(uid_size));
  return slot_mask.matches(uid) ? std::optional(uid) : std::nullopt;
}

}  // namespace

Inventory inventory(Transceiver& reader) {
  Inventory found;
  InventoryRound round;
  std::vector<UidMask> open{UidMask{}};
  std::size_t fruitless = 0;
  while (!open.empty()) {
    UidMask mask = open.back();
    open.pop_back();
    prepare_round(round, mask, reader.can(Ability::bare_eof));
    reader.run(round);
    ++found.rounds;
    ++fruitless;

    bool heard = false;
    for (std::size_t slot = 0; slot < slot_count; ++slot) {
      if (round[slot].outcome == Outcome::no_reply) continue;
      heard = true;
      const UidMask narrower = mask.with_slot(slot);
      if (const auto uid = uid_in_slot(round[slot], narrower)) {
        found.uids.push_back(*uid);
        fruitless = 0;
        continue;
      }
      // Any damaged reply may be a collision that the reader did not see as one.
      ++found.collisions;
      if (narrower.length < uid_bits) {
        open.push_back(narrower);
      } else if (narrower.bits >> (uid_bits - 8) == uid_prefix) {
        // Noise can lead here too, so this does not count as progress.
        found.duplicates.emplace_back(narrower.bits);
        found.uids.emplace_back(narrower.bits);
      }
    }
    if (!heard && mask.retries-- > 0) open.push_back(mask);
    if (!open.empty() && (fruitless >= fruitless_round_limit || found.uids.size() > tag_count_limit)) {
      fail(errors::inventory_failed,
           "replies still collide after {} inventory rounds; check for noise, another reader nearby, and "
           "tags at the edge of the field",
           found.rounds);
    }
  }
  std::sort(found.uids.begin(), found.uids.end());
  std::sort(found.duplicates.begin(), found.duplicates.end());
  return found;
}

}  // namespace cellbench::iso15693
