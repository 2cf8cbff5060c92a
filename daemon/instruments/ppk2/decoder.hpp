// The metadata and the sample stream of a Power Profiler Kit II.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench::instruments {

inline constexpr std::size_t ppk2_ranges = 5;

struct Ppk2Metadata {
  /// These are the kit's own names for the constants of a range.
  struct Range {
    double r = 0, gs = 1, gi = 1, o = 0, s = 0, i = 0, ug = 1;
  };

  std::array<Range, ppk2_ranges> ranges{{{1031.64}, {101.65}, {10.15}, {0.94}, {0.043}}};
  std::string hardware;
  std::string calibrated;
  int defaults_used = 0;  ///< So many constants were missing or unusable.
};

/// Reads `Key: value` lines. Fails with `instrument_garbled` if none of them is a constant.
Ppk2Metadata parse_ppk2_metadata(std::string_view text);

class Ppk2Decoder {
 public:
  Ppk2Decoder(const Ppk2Metadata& metadata, double volts) : ranges_(metadata.ranges), volts_(volts) {}

  /// Appends the currents, in A, of the samples that these bytes complete. A lost sample repeats the one
  /// before it. Fails with `instrument_garbled` for a range that the kit does not have.
  void decode(std::string_view bytes, std::vector<double>& amperes);
  /// The counter has 6 bits, so a loss of a multiple of 64 goes unseen.
  std::uint64_t lost() const { return lost_; }
  void set_volts(double volts) { volts_ = volts; }

 private:
  void take(std::uint32_t word, std::vector<double>& amperes);
  double filtered(double amperes, std::uint32_t range);

  std::array<Ppk2Metadata::Range, ppk2_ranges> ranges_;
  double volts_;
  std::uint32_t word_ = 0;
  int word_bytes_ = 0;
  std::optional<std::uint32_t> previous_;
  std::uint64_t lost_ = 0;
  double last_ = 0;
  double fast_mean_ = 0;
  double slow_mean_ = 0;
  int settling_ = 0;  ///< So many more samples are replaced by a mean.
};

}  // namespace cellbench::instruments
