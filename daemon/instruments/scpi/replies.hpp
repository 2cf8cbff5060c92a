// These read one line of an SCPI instrument, without its ending.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace cellbench::instruments {

/// Gives a number, or 0 and 1 for OFF and ON. `field` counts the comma-separated values from 1, and is 0
/// where there must be just one. The number may be followed by `unit`. Fails with `overload` for the values
/// that stand for infinity and not-a-number, and otherwise with `instrument_garbled`.
double parse_scpi_number(std::string_view reply, std::size_t field = 0, std::string_view unit = {});

/// Gives the code of an entry of the error queue, which is 0 if the queue is empty, or nothing for other
/// text.
std::optional<int> parse_scpi_error(std::string_view reply);

/// Tells an answer to *IDN? from the numbers and errors that earlier queries may have left behind.
bool may_be_identity(std::string_view reply);

}  // namespace cellbench::instruments
