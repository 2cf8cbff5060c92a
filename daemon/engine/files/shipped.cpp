#include "daemon/engine/files/files.hpp"

#include <algorithm>

#include "hil_adapters/base/log.hpp"

namespace cellbench::engine {

std::filesystem::path shipped_folder() {
  std::error_code absent;
  const std::filesystem::path here = std::filesystem::read_symlink("/proc/self/exe", absent).parent_path();
  std::filesystem::path above = here.parent_path();
  const auto serves = [&](const std::filesystem::path& folder) {
    return exists(folder / "scenarios/timing/readout.yaml", absent);
  };
  if (serves(above / "share/cellbench")) return above / "share/cellbench";
  if (!exists(here / "CMakeCache.txt", absent)) return {};
  if (serves(above)) return above;
  return serves(above.parent_path()) ? above.parent_path() : std::filesystem::path();
}

std::filesystem::path located(const std::filesystem::path& path) {
  std::error_code absent;
  if (path.empty() || path.is_absolute() || *path.begin() == "." ||
      std::count(path.begin(), path.end(), "..") != 0 ||
      symlink_status(path, absent).type() != std::filesystem::file_type::not_found) {
    return path;
  }
  const std::filesystem::path folder = shipped_folder();
  const bool from_top = *path.begin() == "scenarios" || *path.begin() == "fixtures";
  std::filesystem::path shipped = from_top ? folder / path : folder / "scenarios" / path;
  if (folder.empty() || !exists(shipped, absent)) return path;
  logging::info("{} is not here, so the shipped {} is used", path.string(), shipped.string());
  return shipped;
}

}  // namespace cellbench::engine
