// A key file is versioned YAML that only its owner may read. Loading fails with `bad_file`. Saving never
// replaces a file, and fails with `bad_usage` if there is one.
#pragma once

#include <filesystem>
#include <variant>

#include "daemon/controller/keys/authority.hpp"

namespace cellbench::mcu {

// An authority's folder holds these files.
inline constexpr const char* authority_file = "authority.key";
inline constexpr const char* gateway_file = "gateway.key";
inline constexpr const char* end_system_file = "end-system.key";

void save_key(const std::filesystem::path& path, const Authority& authority);
void save_key(const std::filesystem::path& path, const Identity& identity);
/// Makes the folder if it is missing.
void save_key_set(const std::filesystem::path& folder, const KeySet& keys);

std::variant<Authority, Identity> load_key(const std::filesystem::path& path);
// These take a key file, or an authority's folder.
Authority load_authority(const std::filesystem::path& path);
Identity load_identity(const std::filesystem::path& path, Role role);
KeySet load_key_set(const std::filesystem::path& folder);

}  // namespace cellbench::mcu
