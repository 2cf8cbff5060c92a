// What keeps steps that send the user's own bytes from harming a real tag, and checks what comes back.
#pragma once

#include "daemon/readout/steps/steps.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode data_differs{"data_differs", Blame::device};
}

namespace cellbench::steps {

// These three fail with `unsafe_write`.

void require_configure_tags(const bench::BenchFile& file);
/// A request without its CRC.
void guard_frame(const bench::BenchFile& file, ByteView request);
/// The bytes of one I2C write, on any bus.
void guard_i2c_write(const bench::BenchFile& file, std::uint8_t address, ByteView data);

engine::Schema equals_argument(std::int64_t size_max);
/// At load time: refuses an `equals` that is longer than what is read.
void check_equals_fits(const Value& args, std::size_t size);
/// Fails with `data_differs` unless `data` starts with `equals`, if that is present.
void require_start(ByteView data, const Value& equals);

}  // namespace cellbench::steps
