// Times, digests and secrets, as the API and the database spell them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "daemon/host/json.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::server {

using http::Json;

/// As 2025-01-31T12:00:00.000Z; null for 0.
Json time_json(std::int64_t time_ms);
/// Null for an empty text.
Json text_json(const std::string& text);

std::string sha256_hex(std::string_view data);
/// 256 random bits, as hex.
std::string new_secret();

std::string to_base64(std::string_view data);
/// Fails with `bad_request`.
std::string from_base64(std::string_view text);

}  // namespace cellbench::server
