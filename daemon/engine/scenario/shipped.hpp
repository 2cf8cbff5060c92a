// The scenarios and fixtures that come with the program.
#pragma once

#include <filesystem>

namespace cellbench::engine {

/// The folder that holds `scenarios` and `fixtures`: ../share/cellbench from the executable, or for one that
/// is still in its build folder, the checkout above. Empty if there is none.
std::filesystem::path shipped_folder();

/// `path` itself if it exists. Otherwise the shipped file or folder that it names, as timing/readout.yaml,
/// scenarios/timing or fixtures/virtual.yaml do, if there is one.
std::filesystem::path located(const std::filesystem::path& path);

}  // namespace cellbench::engine
