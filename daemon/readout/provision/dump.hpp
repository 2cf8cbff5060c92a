// A tag's configuration, explained. The blocks that hold keys and passwords are never read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "daemon/readout/provision/provisioned_tag.hpp"

namespace cellbench::provision {

struct Setting {
  std::uint8_t first = 0;
  std::uint8_t last = 0;
  std::string name;
  std::optional<Bytes> data;  ///< Empty if the tag refused to show it.
  std::string meaning;
};

struct Dump {
  std::string model;
  std::vector<Setting> settings;
};

Dump dump(ProvisionedTag& work);

}  // namespace cellbench::provision
