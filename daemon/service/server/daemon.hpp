#pragma once

#include <filesystem>

#include "daemon/service/server/settings.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode state_in_use{"state_in_use", Blame::bench};
}

namespace cellbench::server {

/// Makes the folder if need be, for its owner and group.
void make_state_folder(const std::filesystem::path& state);

/// Serves until SIGINT or SIGTERM. Prints each address on standard output once it listens there.
void serve(const Settings& settings);

}  // namespace cellbench::server
