#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace cellbench::s32k144 {

inline constexpr std::uint32_t flash_size = 512 * 1024;

/// The whole flash after programming that binary file. Fails with `image_locks_chip` if its flash
/// configuration field would secure the chip.
std::vector<std::uint8_t> load_image(const std::filesystem::path& path);

}  // namespace cellbench::s32k144
