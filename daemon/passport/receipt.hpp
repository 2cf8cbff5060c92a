// The gateway and the end system exchange records and receipts. A record is an envelope or a secure block.
#pragma once

#include <array>
#include <functional>

#include "daemon/host/json.hpp"
#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::gateway {

using http::Json;
using Records = std::span<const Bytes>;

inline constexpr std::size_t record_size_max = 8192;
/// One HTTP request carries at most this many records.
inline constexpr std::size_t batch_records_max = 1000;
inline constexpr std::size_t batch_body_max = batch_records_max * (2 * record_size_max + 8);

/// A receipt is the start of a record's SHA-256, so an altered record does not confirm the true one.
using Receipt = std::array<std::uint8_t, 16>;
Receipt receipt_of(ByteView record);

/// Judges by the record's size and header alone.
bool is_envelope(ByteView record);

Bytes confirmation_of(std::span<const Receipt> receipts);
/// Returns nothing if the message is malformed.
std::optional<std::vector<Receipt>> read_confirmation(ByteView message);

/// A batch travels as `{"records": [HEX, ...]}`. Reading one fails with `bad_request`.
Json batch_json(Records records);
std::vector<Bytes> read_batch(const Json& body);

/// A record passes these stages on its way.
enum class Stage : std::uint8_t { offered, spooled, sent, at_broker, arrived, stored, confirmed };
/// An observer may be empty. It is called from any thread.
using StageObserver = std::function<void(Stage, const Receipt&)>;
void observe(const StageObserver& observer, Stage stage, Records records);

}  // namespace cellbench::gateway
