#include "daemon/readout/provision/securing.hpp"

#include "daemon/readout/provision/layout.hpp"
#include "daemon/readout/trust/authenticate.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"

namespace cellbench::provision {
namespace {

namespace block = ntag5::block;
using ntag5::PasswordId;

constexpr std::uint8_t read_and_write_privileges = 0x03;
/// This lies in byte 1 of block 3Fh.
constexpr std::uint8_t nfc_protection_mask = 0x0F;

std::uint8_t global_header(ProvisionedTag& work) { return work.tag().read_config(block::crypto_header)[1]; }

void require_open_security(const ProvisionedTag& work, const ntag5::Block& security) {
  if (security_is_open(security)) return;
  fail(errors::tag_locked,
       "Block 3Fh of tag {} is locked for good, with its mode and SRAM protection. Use another tag.",
       work.uid().to_string());
}

void require_open_slot(ProvisionedTag& work, std::uint8_t slot) {
  if (work.tag().read_config(key_header_block(slot))[1] == header::open) return;
  fail(errors::tag_locked, "Slot {} of tag {} is locked for good. `cellbench tag dump` shows which are free.",
       slot, work.uid().to_string());
}

Action enter_aes_mode(ProvisionedTag& work, const ntag5::Block& security) {
  require_open_security(work, security);
  if ((security[1] & nfc_protection_mask) != 0) {
    fail(errors::wrong_tag_mode,
         "Passwords guard the SRAM or configuration of tag {}, and in AES mode nothing would open them. Lift "
         "that first, as with `cellbench tag protect --sram open`.",
         work.uid().to_string());
  }
  const auto mode = static_cast<std::uint8_t>((security[0] & ~security_mode_mask) | security_mode_aes);
  return {"switch from passwords to AES (block 3Fh) and restart the tag", [&work, mode] {
            work.write_byte(block::security, 0, mode);
            work.restart();
          }};
}

void add_activation(Plan& plan, ProvisionedTag& work, const ntag5::AesKey& key) {
  plan.actions.push_back(
      {fmt::format("activate slot {}, which locks its key and privileges for good", key.slot),
       [&work, slot = key.slot] {
         require_open_slot(work, slot);
         work.write_byte(key_header_block(slot), 1, header::locked);
       }});
  plan.actions.push_back({"restart the tag and authenticate with the key", [&work, key] {
                            work.restart();
                            ntag5::authenticate_mutually(work.tag(), key, work.policy().challenge());
                          }});
}

std::uint8_t access_bits(Access access, std::uint8_t read_bit, std::uint8_t write_bit) {
  if (access == Access::open) return 0;
  return access == Access::read_only ? write_bit : read_bit | write_bit;
}

std::string_view access_words(Access access) {
  if (access == Access::open) return "let anyone read and write";
  return access == Access::read_only ? "require authentication to write"
                                     : "require authentication to read or write";
}

void require_secrets_for_protection(ProvisionedTag& work, bool aes_mode) {
  const trust::Policy& policy = work.policy();
  if (!aes_mode) {
    if (policy.passwords.contains(PasswordId::read) && policy.passwords.contains(PasswordId::write)) return;
    fail(errors::bad_usage,
         "Protection is set only with the secrets that lift it. Give trust.passwords.read and .write in the "
         "bench file.");
  }
  if (!policy.aes) {
    fail(errors::bad_usage,
         "Protection is set only with the key that lifts it. Give trust.aes in the bench file.");
  }
  const std::uint8_t privileges = work.tag().read_config(key_privileges_block(policy.aes->key.slot))[0];
  if ((privileges & read_and_write_privileges) != read_and_write_privileges) {
    fail(errors::wrong_tag_mode,
         "The key in slot {} lacks the read or write privilege, so it could not lift the protection. Use "
         "another.",
         policy.aes->key.slot);
  }
}

void add_memory_protection(Plan& plan, ProvisionedTag& work, Access access, std::uint8_t from_block,
                           bool aes_mode) {
  ntag5::Block protection = work.tag().read_config(block::protection);
  protection[0] = from_block;
  protection[1] = access_bits(access, memory_read_protected, memory_write_protected);
  plan.actions.push_back(
      {fmt::format("{} memory from block {} (block 58h)", access_words(access), from_block),
       [&work, protection] { work.write_blocks(block::protection, protection); }});
  const std::uint8_t now = global_header(work);
  if (!aes_mode || access == Access::open || (now != header::open && now != header::privileges_locked))
    return;
  const std::uint8_t next = now == header::open ? header::protecting : header::protecting_privileges_locked;
  plan.actions.push_back({"make the tag heed block 58h, for good (block 0Ch)",
                          [&work, next] { work.write_byte(block::crypto_header, 1, next); }});
}

}  // namespace

bool has_aes(ProvisionedTag& work) {
  constexpr std::size_t information_size = 7;
  constexpr std::size_t aes_features = 5;
  constexpr std::uint8_t mutual_authentication = 0x02;
  ntag5::Tag& tag = work.tag();
  const ByteView information =
      tag.data_of(tag.send(ntag5::code::nxp_system_information, {}, information_size));
  return (information[aes_features] & mutual_authentication) != 0;
}

Plan plan_aes_key(ProvisionedTag& work, const KeyOrder& order) {
  if (order.activate && work.is_hardware()) {
    fail(errors::aes_lock_refused,
         "Activating a key locks it, and its byte order is unconfirmed on silicon, so the tag could be left "
         "with a key that nothing matches. Activate it with NXP's tools, then try `cellbench tag "
         "check-key`.");
  }
  if (!has_aes(work)) {
    fail(errors::wrong_tag_mode, "Tag {} has no AES. Use an NTP5332, or passwords.", work.uid().to_string());
  }
  if (global_header(work) == header::locked) {
    fail(errors::tag_locked, "All keys of tag {} are locked for good (block 0Ch). Use another tag.",
         work.uid().to_string());
  }
  Plan plan;
  const std::uint8_t slot = order.key.slot;
  if (const ntag5::Block security = work.tag().read_config(block::security); in_aes_mode(security)) {
    require_open_slot(work, slot);
  } else {
    plan.actions.push_back(enter_aes_mode(work, security));
  }
  plan.actions.push_back(
      {fmt::format("write the key and its privileges to slot {}, and read them back", slot),
       [&work, order, slot] {
         work.write_blocks(block::keys + 4 * slot, Bytes(order.key.bytes.rbegin(), order.key.bytes.rend()));
         work.write_byte(key_privileges_block(slot), 0, order.privileges);
       }});
  if (order.activate) {
    add_activation(plan, work, order.key);
  } else {
    plan.warnings.emplace_back("Until the key is activated it does not work, and any reader can read it.");
  }
  return plan;
}

Plan plan_password(ProvisionedTag& work, const PasswordOrder& order) {
  if (in_aes_mode(work.tag().read_config(block::security))) {
    fail(errors::wrong_tag_mode, "Tag {} is in AES mode, which has no passwords. Use `cellbench tag key`.",
         work.uid().to_string());
  }
  const std::string_view name = to_string(order.id);
  ntag5::Tag& tag = work.tag();
  Plan plan{.actions = {{fmt::format("present the old {} password", name),
                         [&tag, order] { ntag5::present_password(tag, order.id, order.old); }},
                        {"write the new one, which cannot be reset if it is lost",
                         [&tag, order] { ntag5::write_password(tag, order.id, order.password); }},
                        {"present the new one",
                         [&tag, order] { ntag5::present_password(tag, order.id, order.password); }}}};
  if (order.lock) {
    plan.actions.push_back({"lock it for good", [&tag, order] { ntag5::lock_password(tag, order.id); }});
  }
  if (global_header(work) != header::open) return plan;
  if (order.conceal) {
    plan.actions.push_back({"conceal all passwords for good, which also rules out AES keys (block 0Ch)",
                            [&work] { work.write_byte(block::crypto_header, 1, header::locked); }});
  } else {
    plan.warnings.emplace_back("Until the passwords are concealed, any reader can read and replace them.");
  }
  return plan;
}

Plan plan_protection(ProvisionedTag& work, const ProtectionOrder& order) {
  const ntag5::Block security = work.tag().read_config(block::security);
  require_secrets_for_protection(work, in_aes_mode(security));
  Plan plan{.actions = {{"prove that the bench's secrets open the tag", [&work] { work.unlock(); }}}};
  if (order.memory) add_memory_protection(plan, work, *order.memory, order.from_block, in_aes_mode(security));
  if (order.sram) {
    require_open_security(work, security);
    const auto bits =
        static_cast<std::uint8_t>((security[1] & ~(sram_read_protected | sram_write_protected)) |
                                  access_bits(*order.sram, sram_read_protected, sram_write_protected));
    plan.actions.push_back({fmt::format("{} SRAM, and so the sensor (block 3Fh)", access_words(*order.sram)),
                            [&work, bits] { work.write_byte(block::security, 1, bits); }});
    if (*order.sram != Access::open) {
      plan.warnings.emplace_back(
          "Any reader can undo this until block 3Fh is locked, which cellbench does not do.");
    }
  }
  return plan;
}

Plan plan_hiding(ProvisionedTag& work) {
  return {.actions = {{"enter privacy mode, which only the same secret leaves",
                       [&work] { trust::hide(work.policy(), work.tag()); }}}};
}

void stop_hiding(ProvisionedTag& work) {
  // The privacy password has ended it already, by revealing the tag.
  if (const auto& aes = work.policy().aes) {
    ntag5::authenticate_mutually(work.tag(), aes->key, work.policy().challenge(),
                                 ntag5::Purpose::leave_privacy);
  }
}

}  // namespace cellbench::provision
