// A cell is described by a YAML or JSON file. docs/battery.md explains the keys.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "daemon/battery/model/cell.hpp"
#include "daemon/engine/files/document.hpp"
#include "daemon/engine/files/schema.hpp"

namespace cellbench::battery {

const engine::Schema& cell_declaration();

/// Fails with `bad_file`.
Cell read_cell(const engine::Node& document);

/// Returns the names of the cells that are compiled in.
std::vector<std::string_view> cell_names();
/// Loads a compiled-in cell by its name, or else a file.
Cell load_cell(const std::string& name_or_path);

/// Returns a file that `read_cell` takes, for a cell with a SocTable and the default tuning.
std::string cell_to_yaml(const Cell& cell);

}  // namespace cellbench::battery
