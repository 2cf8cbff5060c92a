#include "daemon/instruments/ppk2/decoder.hpp"

#include <charconv>
#include <cmath>
#include <map>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/errors.hpp"

namespace cellbench::instruments {
namespace {

constexpr std::uint32_t range_of(std::uint32_t word) { return word >> 14 & 7; }
constexpr std::uint32_t counter_of(std::uint32_t word) { return word >> 18 & 63; }

}  // namespace

Ppk2Metadata parse_ppk2_metadata(std::string_view text) {
  std::map<std::string, std::string_view> values;
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos) continue;
    const std::string_view value = line.substr(colon + 1);
    values[lower_case(engine::trimmed(line.substr(0, colon)))] =
        engine::trimmed(value.substr(0, value.find('\r')));
  }
  if (!values.contains("r0"))
    fail(errors::instrument_garbled, "its metadata is no Power Profiler's: {}.", engine::quote(text));
  Ppk2Metadata metadata{.hardware = std::string(values["hw"]),
                        .calibrated = std::string(values["calibrated"])};
  for (std::size_t index = 0; index < ppk2_ranges; ++index) {
    const auto read = [&](std::string_view name, double& constant, double least) {
      constexpr double most = 1e9;
      const std::string_view given = values[fmt::format("{}{}", name, index)];
      double value = NAN;
      std::from_chars(given.data(), given.data() + given.size(), value);
      if (value >= least && value <= most) {
        constant = value;
      } else {
        ++metadata.defaults_used;
      }
    };
    constexpr double any = -1e9;
    constexpr double ohms_least = 1e-6;
    Ppk2Metadata::Range& range = metadata.ranges.at(index);
    read("r", range.r, ohms_least);
    read("gs", range.gs, any);
    read("gi", range.gi, any);
    read("o", range.o, any);
    read("s", range.s, any);
    read("i", range.i, any);
    read("ug", range.ug, any);
  }
  return metadata;
}

void Ppk2Decoder::decode(std::string_view bytes, std::vector<double>& amperes) {
  for (const char byte : bytes) {
    word_ = word_ >> 8 | std::uint32_t{static_cast<std::uint8_t>(byte)} << 24;
    if (++word_bytes_ < 4) continue;
    word_bytes_ = 0;
    take(word_, amperes);
  }
}

void Ppk2Decoder::take(std::uint32_t word, std::vector<double>& amperes) {
  if (range_of(word) >= ppk2_ranges) {
    fail(errors::instrument_garbled,
         "a sample has range {}, so the stream is out of step. Check the USB link.", range_of(word));
  }
  if (const std::uint32_t missing = previous_ ? (counter_of(word) - counter_of(*previous_) - 1) & 63 : 0) {
    lost_ += missing;
    amperes.insert(amperes.end(), missing, last_);
  }
  constexpr double volts_per_count = 1.8 / 163840;
  const Ppk2Metadata::Range& c = ranges_[range_of(word)];
  const double x = (4.0 * (word & 0x3FFF) - c.o) * volts_per_count / c.r;
  last_ = filtered(c.ug * (x * (c.gs * x + c.gi) + c.s * volts_ + c.i), range_of(word));
  previous_ = word;
  amperes.push_back(last_);
}

/// A change of range makes a spike, so the three samples from it are replaced by a running mean.
double Ppk2Decoder::filtered(double amperes, std::uint32_t range) {
  constexpr double fast = 0.18;
  constexpr double slow = 0.06;
  if (!previous_) fast_mean_ = slow_mean_ = amperes;
  if (previous_ && range != range_of(*previous_)) settling_ = 3;
  const bool is_highest = range == ppk2_ranges - 1;
  if (!is_highest || settling_ < 2) {
    fast_mean_ += fast * (amperes - fast_mean_);
    slow_mean_ += slow * (amperes - slow_mean_);
  }
  if (settling_ == 0) return amperes;
  --settling_;
  return is_highest ? slow_mean_ : fast_mean_;
}

}  // namespace cellbench::instruments
