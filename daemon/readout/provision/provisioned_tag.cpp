#include "daemon/readout/provision/provisioned_tag.hpp"

#include <algorithm>

#include "daemon/readout/trust/authenticate.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"
#include "hil_adapters/chips/ntag5/privacy.hpp"

namespace cellbench::provision {

ProvisionedTag::ProvisionedTag(iso15693::Transceiver& reader, bus::Clock& clock, bus::Ledger& ledger,
                               trust::Policy policy, std::optional<Uid> uid)
    : reader_(reader),
      policy_(std::move(policy)),
      field_(reader, clock, ledger, {.trust = policy_}),
      tag_(reader, clock, find(uid), ntag5::Addressing::selected) {
  select();
}

Uid ProvisionedTag::find(std::optional<Uid> uid) {
  field_.discover();
  const Uid found = field_.choose(uid).uid();
  if (ntag5::is_private(found)) {
    fail(errors::tag_hidden,
         "The tag is in privacy mode. Set trust.privacy in the bench file, with its AES key or privacy "
         "password.");
  }
  return found;
}

void ProvisionedTag::restart() {
  field_.off();
  find(uid());
  select();
  if (unlocked_) unlock();
}

void ProvisionedTag::unlock() {
  if (policy_.aes) ntag5::authenticate_mutually(tag_, policy_.aes->key, policy_.challenge());
  for (const auto& [id, password] : policy_.passwords) {
    if (id != ntag5::PasswordId::privacy) ntag5::present_password(tag_, id, password);
  }
  unlocked_ = true;
}

bool ProvisionedTag::try_write_blocks(std::uint8_t first, ByteView data) {
  const std::size_t count = data.size() / ntag5::block_size;
  const Bytes before = tag_.read_config(first, count);
  for (std::size_t i = 0; i < count; ++i) {
    const ByteView wanted = data.subspan(i * ntag5::block_size, ntag5::block_size);
    if (std::ranges::equal(wanted, ByteView(before).subspan(i * ntag5::block_size, ntag5::block_size)))
      continue;
    Bytes parameters{static_cast<std::uint8_t>(first + i)};
    append(parameters, wanted);
    tag_.data_of(tag_.send(ntag5::code::write_config, parameters, 0, iso15693::write_time_limit));
  }
  return std::ranges::equal(tag_.read_config(first, count), data);
}

void ProvisionedTag::write_blocks(std::uint8_t first, ByteView data, unsigned attempts) {
  std::string problem;
  for (unsigned attempt = 0; attempt < attempts; ++attempt) {
    try {
      if (attempt > 0) restart();
      if (try_write_blocks(first, data)) return;
      problem = "It read back otherwise.";
    } catch (const Error& error) {
      if (error.code().blame != Blame::device || error.code() == errors::tag_refused) throw;
      problem = error.what();
    }
  }
  fail(errors::tag_write_failed,
       "Tag {} may be left half written from block {:02X}h, after {} attempt(s). Hold it still over the "
       "antenna and run this again. The last attempt: {}",
       uid().to_string(), first, attempts, problem);
}

void ProvisionedTag::write_byte(std::uint8_t block, std::size_t index, std::uint8_t value) {
  ntag5::Block content = tag_.read_config(block);
  content.at(index) = value;
  write_blocks(block, content);
}

}  // namespace cellbench::provision
