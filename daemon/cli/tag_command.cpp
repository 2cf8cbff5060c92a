#include <fmt/format.h>

#include <algorithm>

#include "daemon/cli/provisioning.hpp"
#include "daemon/readout/bench/secrets.hpp"
#include "daemon/readout/provision/dump.hpp"
#include "daemon/readout/provision/key_files.hpp"
#include "daemon/readout/provision/layout.hpp"
#include "daemon/readout/provision/securing.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::cli {
namespace {

using provision::ProvisionedTag;

template <typename Secret>
Secret tag_secret(const Arguments& arguments, const std::string& option) {
  Secret secret{};
  const auto bytes =
      bench::parse_secret(secret_file(arguments, option, bench::secret_file_limit), secret.size());
  if (!bytes) {
    fail(errors::bad_key,
         "{} must hold {} hex digits and nothing else. `cellbench tag keygen` makes such a file.",
         arguments.text(option), 2 * secret.size());
  }
  std::ranges::copy(*bytes, secret.begin());
  return secret;
}

ntag5::AesKey chosen_aes_key(const Arguments& arguments) {
  return {.bytes = tag_secret<decltype(ntag5::AesKey::bytes)>(arguments, "--key"),
          .slot = static_cast<std::uint8_t>(arguments.integer("--slot", 0, 0, ntag5::aes_slot_count - 1))};
}

std::size_t position_among(std::span<const std::string_view> words, std::string_view word,
                           std::string_view option) {
  const auto found = std::ranges::find(words, word);
  if (found == words.end())
    fail(errors::bad_usage, "{} takes {}; not '{}'", option, fmt::join(words, ", "), word);
  return static_cast<std::size_t>(found - words.begin());
}

std::vector<std::string_view> password_words() {
  return mapped(ntag5::password_names, &ntag5::NamedPassword::name);
}

void print_dump_json(const ProvisionedTag& work, const provision::Dump& dump) {
  reports::JsonWriter json(2);
  json.begin_object().add("version", 1).add("uid", work.uid().to_string()).add("model", dump.model);
  json.begin_array("settings");
  for (const provision::Setting& setting : dump.settings) {
    json.begin_object().add("block", fmt::format("{:02X}", setting.first)).add("name", setting.name);
    if (setting.data) json.add("data", to_hex(*setting.data));
    json.add("meaning", setting.meaning).end();
  }
  fmt::print("{}\n", json.end().end().take());
}

void print_dump_table(const ProvisionedTag& work, const provision::Dump& dump) {
  constexpr std::size_t bytes_shown = 8;
  fmt::print("Tag {}: {}\n", work.uid().to_string(), dump.model);
  for (const provision::Setting& setting : dump.settings) {
    const Bytes data = setting.data.value_or(Bytes());
    fmt::print("{:02X}{:3}  {:19}  {:20}  {}\n", setting.first,
               setting.last == setting.first ? "" : fmt::format("-{:02X}", setting.last),
               to_hex(ByteView(data).first(std::min(data.size(), bytes_shown))) +
                   (data.size() > bytes_shown ? "..." : ""),
               setting.name, setting.meaning);
  }
}

int dump_tag(const Arguments& arguments) {
  return work_on_tag(arguments, [&](ProvisionedTag& work) {
    if (arguments.has("--unlock")) work.unlock();
    (arguments.has("--json") ? print_dump_json : print_dump_table)(work, provision::dump(work));
    return 0;
  });
}

int make_tag_secret(const Arguments& arguments) {
  const bool password = arguments.has("--password");
  Bytes secret(password ? ntag5::Password().size() : ntag5::AesKey().bytes.size());
  SystemRandom().fill(secret);
  provision::create_file(arguments.text("--out"), to_hex(secret) + "\n", provision::secret_file_mode);
  fmt::print("Wrote a new {} to {}. Keep a copy: a tag cannot be reset without it.\n",
             password ? "password" : "AES key", arguments.text("--out"));
  return 0;
}

int write_aes_key(const Arguments& arguments) {
  provision::KeyOrder order{.key = chosen_aes_key(arguments), .activate = arguments.has("--activate")};
  const std::vector<std::string> usual{"read", "write", "privacy"};
  for (const std::string& name : arguments.has("--privilege") ? arguments.list("--privilege") : usual) {
    if (name != "none")
      order.privileges |= 1U << position_among(provision::privilege_names, name, "--privilege");
  }
  return write_to_tag(arguments, [&](ProvisionedTag& work) { return provision::plan_aes_key(work, order); });
}

/// Prints how one way of authenticating went.
bool try_authentication(ProvisionedTag& work, std::string_view name, const std::function<void()>& attempt) {
  work.restart();
  try {
    attempt();
  } catch (const Error& error) {
    if (error.code().blame != Blame::device) throw;
    fmt::print("{:24} failed: {}\n", name, error.what());
    return false;
  }
  fmt::print("{:24} passed\n", name);
  return true;
}

int check_aes_key(const Arguments& arguments) {
  ntag5::AesKey key = chosen_aes_key(arguments);
  return work_on_tag(arguments, [&](ProvisionedTag& work) {
    const auto one_way = [&] { ntag5::authenticate_tag(work.tag(), key, work.policy().challenge()); };
    if (!try_authentication(work, "one-way", one_way)) {
      std::ranges::reverse(key.bytes);
      if (try_authentication(work, "one-way, key reversed", one_way)) {
        fmt::print("The tag holds the key in the other byte order. Reverse the bytes in the key file.\n");
      }
      return static_cast<int>(errors::aes_failed.blame);
    }
    const bool mutual = try_authentication(
        work, "mutual", [&] { ntag5::authenticate_mutually(work.tag(), key, work.policy().challenge()); });
    const bool broadcast = try_authentication(work, "broadcast challenge", [&] {
      const ntag5::Challenge challenge = work.policy().challenge();
      work.deselect();
      ntag5::broadcast_challenge(work.reader(), work.tag().clock(), key.slot, challenge);
      ntag5::Tag addressed(work.reader(), work.tag().clock(), work.uid(), ntag5::Addressing::addressed);
      ntag5::check_buffered_proof(addressed, key, challenge);
    });
    return mutual && broadcast ? 0 : static_cast<int>(errors::aes_failed.blame);
  });
}

int change_password(const Arguments& arguments) {
  const ntag5::PasswordId id =
      ntag5::password_names.at(position_among(password_words(), arguments.text("NAME"), "NAME")).id;
  const provision::PasswordOrder order{
      .id = id,
      .old = arguments.has("--old") ? tag_secret<ntag5::Password>(arguments, "--old") : factory_password(id),
      .password = tag_secret<ntag5::Password>(arguments, "--new"),
      .lock = arguments.has("--lock"),
      .conceal = arguments.has("--conceal")};
  return write_to_tag(arguments, [&](ProvisionedTag& work) { return provision::plan_password(work, order); });
}

std::optional<provision::Access> chosen_access(const Arguments& arguments, const std::string& option) {
  constexpr std::array<std::string_view, 3> words{"open", "read-only", "closed"};
  if (!arguments.has(option)) return std::nullopt;
  return static_cast<provision::Access>(position_among(words, arguments.text(option), option));
}

int protect_tag(const Arguments& arguments) {
  const provision::ProtectionOrder order{
      .memory = chosen_access(arguments, "--memory"),
      .from_block = static_cast<std::uint8_t>(arguments.integer("--from-block", 0, 0, 0xFF)),
      .sram = chosen_access(arguments, "--sram")};
  if (!order.memory && (!order.sram || arguments.has("--from-block"))) {
    fail(errors::bad_usage, "Say what to protect, as in --memory read-only or --sram closed.");
  }
  return write_to_tag(arguments,
                      [&](ProvisionedTag& work) { return provision::plan_protection(work, order); });
}

int reveal_tag(const Arguments& arguments) {
  const auto reveal = [](ProvisionedTag& work) {
    provision::stop_hiding(work);
    fmt::print("Tag {} is out of privacy mode.\n", work.uid().to_string());
    return 0;
  };
  return work_on_tag(arguments, reveal, true);
}

std::vector<Command> aes_key_commands() {
  const Option key{"--key", "FILE", "The key, as 32 hex digits", true};
  const Option slot{"--slot", "N", "Which of the tag's keys, 0 to 3 (default: 0)"};
  return {{.name = "keygen",
           .summary = "Make an AES key or a password",
           .options = {{"--out", "FILE", "A new file, which only you can read", true},
                       {"--password", "", "Make a password, not a key"}},
           .run = make_tag_secret},
          {.name = "key",
           .summary = "Put a tag into AES mode and write a key",
           .details = fmt::format("Privileges: none, {}.", fmt::join(provision::privilege_names, ", ")),
           .options = with_writing_options(
               {key,
                slot,
                {"--privilege", "NAME", "What the key opens (default: read, write and privacy)", false, true},
                {"--activate", "", "Make it work, which locks it. Refused on hardware"}}),
           .run = write_aes_key},
          {.name = "check-key",
           .summary = "Try every kind of AES authentication with a key",
           .details = "Writes nothing, but counts against the tag's authentication limit if it has one.",
           .options = with_tag_options({key, slot}),
           .run = check_aes_key}};
}

std::vector<Command> protection_commands() {
  return {
      {.name = "password",
       .summary = "Change a password",
       .options = with_writing_options(
           {{"NAME", "", fmt::format("{}", fmt::join(password_words(), ", ")), true},
            {"--new", "FILE", "The new one, as 8 hex digits", true},
            {"--old", "FILE", "The present one (default: the factory's)"},
            {"--lock", "", "Never let it change again"},
            {"--conceal", "", "Never let any password be read again; rules out AES keys"}}),
       .run = change_password},
      {.name = "protect",
       .summary = "Say what needs a password or mutual authentication",
       .details = "ACCESS is what a stranger gets: open, read-only or closed. The secrets are those of the\n"
                  "bench file's `trust`.",
       .options = with_writing_options({{"--memory", "ACCESS", "For user memory"},
                                        {"--from-block", "N", "Leave the memory before this block open"},
                                        {"--sram", "ACCESS", "For SRAM, and so the sensor"}}),
       .run = protect_tag},
      {.name = "hide",
       .summary = "Enter privacy mode, with the secret in the bench file",
       .options = with_writing_options({}),
       .run = [](const Arguments& arguments) { return write_to_tag(arguments, provision::plan_hiding); }},
      {.name = "reveal",
       .summary = "Leave privacy mode, with the secret in the bench file",
       .options = with_tag_options({}),
       .run = reveal_tag}};
}

}  // namespace

Command tag_command() {
  Command tag{.name = "tag",
              .summary = "Show a tag's configuration, and set its keys, passwords and protection",
              .subcommands = {{.name = "dump",
                               .summary = "Show and explain a tag's configuration",
                               .details = "Keys and passwords are never read.",
                               .options = with_tag_options(
                                   {{"--json", "", "Print JSON, with every byte"},
                                    {"--unlock", "", "First prove the bench file's secrets to the tag"}}),
                               .run = dump_tag}}};
  std::ranges::move(aes_key_commands(), std::back_inserter(tag.subcommands));
  std::ranges::move(protection_commands(), std::back_inserter(tag.subcommands));
  return tag;
}

}  // namespace cellbench::cli
