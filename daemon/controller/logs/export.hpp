// Opened blocks as text.
#pragma once

#include <string>

#include "daemon/controller/logs/blocks.hpp"

namespace cellbench::mcu {

/// With its line end.
std::string csv_heading();
/// One row for each sample. A block's metadata stands in its first.
void append_csv(std::string& out, const Block& block);
/// One line for the block.
void append_json(std::string& out, const Block& block);

}  // namespace cellbench::mcu
