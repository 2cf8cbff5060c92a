// Any text is refused, or gives a finite value that reads back the same.
#include <fmt/core.h>

#include <cmath>
#include <cstdlib>

#include "daemon/engine/files/quantity.hpp"

namespace {

using namespace cellbench::engine;

template <typename Parse>
void expect_finite_or_refused(const Parse& parse) {
  double value = 0;
  try {
    value = static_cast<double>(parse());
  } catch (const BadText& problem) {
    if (*problem.what() == '\0') std::abort();
  }
  if (!std::isfinite(value)) std::abort();
  if (std::isnormal(value) && parse_number(fmt::format("{}", value)) != value) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  expect_finite_or_refused([&] { return parse_integer(text); });
  expect_finite_or_refused([&] { return parse_number(text); });
  for (int dimension = 0; dimension <= static_cast<int>(Dimension::ratio); ++dimension) {
    expect_finite_or_refused([&] { return parse_quantity(text, static_cast<Dimension>(dimension)); });
  }
  // As the two ends of a range.
  const std::size_t bar = text.find('|');
  expect_finite_or_refused(
      [&] { return parse_in(text.substr(bar + 1), typed_unit_of(text.substr(0, bar)), size % 2 == 0); });
  return 0;
}
