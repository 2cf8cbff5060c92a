// The files of the web page, compiled into the program.
#pragma once

#include <string_view>
#include <vector>

namespace cellbench::web {

struct File {
  std::string_view name;
  std::string_view content;
};

std::vector<File> files();

}  // namespace cellbench::web
