// The files that provisioning makes. None is ever overwritten: each may be the only copy.
#pragma once

#include <filesystem>
#include <string_view>

#include "daemon/readout/trust/signature.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"

namespace cellbench::provision {

inline constexpr unsigned secret_file_mode = 0600;

/// Fails with `bad_usage` if something has that name.
void require_unused(const std::filesystem::path& path);
/// On disk when this returns. Fails as `require_unused` does, or with `write_failed`.
void create_file(const std::filesystem::path& path, std::string_view content, unsigned mode = 0666);

/// Fails with `bad_file` if it is damaged or another tag's.
trust::Signature load_backup(const std::filesystem::path& path, iso15693::Uid uid);
/// A backup of this tag that is there already stays, being the older one. Returns what the file now holds.
trust::Signature save_backup(const std::filesystem::path& path, iso15693::Uid uid,
                             const trust::Signature& signature);

}  // namespace cellbench::provision
