#pragma once

#include <filesystem>
#include <memory>

#include "reports/writers.hpp"

namespace cellbench::reports::html {

/// Draws steps' charts as their samples go by, and then writes report.html.
std::unique_ptr<ReportWriter> page_writer(const std::filesystem::path& path);

}  // namespace cellbench::reports::html
