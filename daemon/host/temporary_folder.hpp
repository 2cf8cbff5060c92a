#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace cellbench {

/// A temporary folder is its owner's alone, and is removed with its contents when this object goes.
class TemporaryFolder {
 public:
  /// The folder is made in $TMPDIR, or else in /tmp. `disk` has /var/tmp for /tmp, and `memory` tries
  /// /dev/shm before all. The failure is `write_failed`.
  enum class Place : std::uint8_t { usual, disk, memory };
  explicit TemporaryFolder(Place place = Place::usual);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace cellbench
