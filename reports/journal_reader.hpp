#pragma once

#include <filesystem>
#include <vector>

#include "hil_adapters/base/files.hpp"
#include "reports/results.hpp"

namespace cellbench::reports {

/// Fails with `bad_journal`.
Descriptor open_journal(const std::filesystem::path& path);
/// Does the work of `read_results` on a journal that has just been opened. `path` is for messages.
RunResult replay_journal(const Descriptor& file, const std::filesystem::path& path,
                         const std::vector<Observer*>& observers);

}  // namespace cellbench::reports
