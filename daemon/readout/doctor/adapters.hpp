#pragma once

#include <string>
#include <vector>

namespace cellbench::doctor {

/// Something that a bench file could name.
struct Adapter {
  std::string name;  ///< A URL or a node.
  std::string description;
  bool mpsse = false;
};

/// FTDI adapters, then spidev and i2c-dev nodes. It reads only descriptors and /dev, so it disturbs none.
std::vector<Adapter> find_adapters();

/// The only FTDI adapter, or a URL that fits any if there is none. Fails with `adapter_ambiguous` if there
/// are several. A node is never chosen, as anything may hang on it.
std::string only_adapter(const std::vector<Adapter>& adapters);

}  // namespace cellbench::doctor
