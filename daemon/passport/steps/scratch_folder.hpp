#pragma once

#include <cstdlib>
#include <filesystem>

#include "hil_adapters/base/error.hpp"

namespace cellbench::steps {

/// A private folder that goes with its owner.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::error_code unusable;
    std::string name = std::filesystem::temp_directory_path(unusable) / "cellbench-XXXXXX";
    if (unusable || mkdtemp(name.data()) == nullptr)
      fail(errors::write_failed, "cannot make a temporary folder. Check TMPDIR.");
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code gone;
    std::filesystem::remove_all(path_, gone);
  }

  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace cellbench::steps
