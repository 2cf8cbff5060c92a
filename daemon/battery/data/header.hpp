// The header is the line of an export that names its columns.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>

#include "daemon/battery/data/cyclers.hpp"

namespace cellbench::battery {

struct Header {
  std::size_t line = 0;  ///< Lines count from 0.
  char separator = ',';
  std::size_t width = 0;  ///< It is 0 if no line has three columns.
  int roles = 0;          ///< The line names this many of time, current and voltage.
  const Cycler* cycler = nullptr;
};

/// Role indexes the `wanted` names, of which an empty one leaves the choice open.
Header find_header(std::span<const std::string> lines, const std::array<std::string, 4>& wanted);

}  // namespace cellbench::battery
