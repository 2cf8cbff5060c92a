// What the user says about a run with --meta: the operator, the DUT, its firmware.
#pragma once

#include <string>
#include <vector>

#include "reports/events.hpp"

namespace cellbench::reports {

/// Reads each KEY=VALUE. Fails with `code`, and names `place`, for a malformed or repeated key and past the
/// limits on size.
KeyValues parse_meta(const std::vector<std::string>& assignments, ErrorCode code, std::string_view place);

/// Gives each pair as KEY=VALUE.
std::vector<std::string> meta_assignments(const KeyValues& meta);

}  // namespace cellbench::reports
