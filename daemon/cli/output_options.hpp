#pragma once

#include <string>

#include "hil_adapters/base/files.hpp"

namespace cellbench::cli {

/// Writes `text` to the file that an option names. For "-", it replaces what standard output would show.
inline void deliver(const std::string& path, const std::string& text, std::string& shown) {
  if (path == "-") {
    shown = text;
  } else {
    write_file(path, text);
  }
}

}  // namespace cellbench::cli
