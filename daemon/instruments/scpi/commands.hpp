#pragma once

#include <memory>
#include <string>
#include <vector>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/protocol.hpp"

namespace cellbench::instruments {

inline constexpr std::string_view value_placeholder = "{value}";

/// Gives a list of the description's commands, with `{channel}` filled in.
inline std::vector<std::string> scpi_commands(const Description& description, const engine::Value& list) {
  return mapped(list.items(), [&](const engine::Value& command) {
    return engine::replaced(command.text(), "{channel}",
                            std::to_string(description.keys["channel"].integer()));
  });
}

std::unique_ptr<sim::Twin> plain_scpi_twin(const Description& description);

}  // namespace cellbench::instruments
