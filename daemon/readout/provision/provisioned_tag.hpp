#pragma once

#include <optional>

#include "daemon/readout/sequence.hpp"

namespace cellbench::provision {

using iso15693::Uid;

inline constexpr unsigned default_attempts = 3;

/// The tag that is being provisioned, trusted or not. It is selected while this lives, and the field is off
/// afterwards.
class ProvisionedTag {
 public:
  /// Without a UID, the only tag in the field. Fails as readout::Field does, or with `tag_hidden`.
  ProvisionedTag(iso15693::Transceiver& reader, bus::Clock& clock, bus::Ledger& ledger, trust::Policy policy,
                 std::optional<Uid> uid);

  Uid uid() const { return tag_.uid(); }
  ntag5::Tag& tag() { return tag_; }
  const trust::Policy& policy() const { return policy_; }
  bool is_hardware() const { return !policy_.virtual_bench; }

  /// Cycles the field, which puts written settings into force.
  void restart();
  /// Proves the policy's AES key or passwords to the tag, now and after each restart.
  void unlock();
  /// Takes the selection back, as a broadcast challenge needs, and gives it again.
  void deselect() { iso15693::reset_to_ready(reader_, iso15693::Target::selected()); }
  void select() { ntag5::select(reader_, uid()); }
  iso15693::Transceiver& reader() { return reader_; }

  /// Writes those of the configuration blocks that differ, and reads all back. After a torn or lost write it
  /// restarts the tag and tries again. Fails with `tag_refused` or `tag_write_failed`, and shows no data.
  void write_blocks(std::uint8_t first, ByteView data, unsigned attempts = default_attempts);
  /// The same for one byte of a block.
  void write_byte(std::uint8_t block, std::size_t index, std::uint8_t value);

 private:
  Uid find(std::optional<Uid> uid);
  bool try_write_blocks(std::uint8_t first, ByteView data);

  iso15693::Transceiver& reader_;
  const trust::Policy policy_;
  readout::Field field_;
  ntag5::Tag tag_;
  bool unlocked_ = false;
};

}  // namespace cellbench::provision
