#pragma once

#include <optional>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/chips/bmp180/compensation.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"

namespace cellbench::bench {

/// What the bench file says of the sensor on this tag.
std::optional<bmp180::Calibration> listed_calibration(const BenchFile& file, iso15693::Uid uid);

}  // namespace cellbench::bench
