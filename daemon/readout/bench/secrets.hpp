// AES keys and passwords in files. No message shows one, nor a text that may be a mistyped one.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/chips/ntag5/aes.hpp"
#include "hil_adapters/chips/ntag5/passwords.hpp"

namespace cellbench::bench {

inline constexpr std::size_t secret_file_limit = 4096;

/// From a file's content: hex, as `openssl rand -hex` prints it. Empty unless that is `size` bytes.
std::optional<Bytes> parse_secret(std::string_view content, std::size_t size);

/// The keys `key` and `slot`, and what an object that has both says.
engine::Schema aes_key_schema();
engine::Schema aes_slot_schema();
ntag5::AesKey read_aes_key(const engine::Value& object);

engine::Schema passwords_schema(std::string help);
std::map<ntag5::PasswordId, ntag5::Password> read_passwords(const engine::Value& passwords);

}  // namespace cellbench::bench
