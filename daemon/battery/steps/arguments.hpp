// Several battery steps take these arguments.
#pragma once

#include "daemon/battery/data/lines.hpp"
#include "daemon/battery/hopping/link.hpp"
#include "daemon/battery/model/cell.hpp"
#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {

engine::Schema cell_argument(std::string default_name);
battery::Cell cell_of(const Value& argument);

/// Returns the names in the order of battery::Hops.
std::vector<std::string> hops_names();
/// Returns `first`, followed by the arguments `frame` and `noise`.
std::vector<engine::Schema> with_wire_arguments(std::vector<engine::Schema> first);
battery::LinkSetup wire_of(const Value& args, const Value& hops);

battery::ByteSource data_file_of(const Value& argument);

}  // namespace cellbench::steps
