// These functions write opened blocks as text.
#pragma once

#include <string>

#include "daemon/controller/logs/blocks.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::mcu {

/// Returns the heading with its line end.
std::string csv_heading();
/// Appends one row for each sample. A block's metadata stands in its first row.
void append_csv(std::string& out, const Block& block);
reports::JsonWriter& write_json(reports::JsonWriter& json, const Block& block);
/// Appends one line for the block.
void append_json(std::string& out, const Block& block);

}  // namespace cellbench::mcu
