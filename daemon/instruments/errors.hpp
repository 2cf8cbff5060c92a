#pragma once

#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode no_instrument{"no_instrument", Blame::bench};
inline constexpr ErrorCode wrong_instrument{"wrong_instrument", Blame::bench};
inline constexpr ErrorCode instrument_lost{"instrument_lost", Blame::bench};
inline constexpr ErrorCode instrument_timeout{"instrument_timeout", Blame::bench};
inline constexpr ErrorCode instrument_garbled{"instrument_garbled", Blame::bench};
inline constexpr ErrorCode instrument_error{"instrument_error", Blame::bench};
inline constexpr ErrorCode instrument_unsafe{"instrument_unsafe", Blame::bench};
inline constexpr ErrorCode overload{"overload", Blame::device};
}  // namespace cellbench::errors
