// The 9-7-1 sigmoid network of Rahman et al. predicts a discharge's delivered share from its record.
#pragma once

#include <array>
#include <string>

#include "daemon/battery/model/cell.hpp"
#include "daemon/battery/network/discharges.hpp"
#include "daemon/engine/files/document.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::battery {

inline constexpr std::size_t hidden_count = 7;

struct Network {
  /// Each input's range is scaled to -1 to 1, and the output's to 0.2 to 0.8.
  std::array<Range, discharge_input_count> input_ranges{};
  Range output_range{};
  /// A neuron's weights end with its bias.
  std::array<double, hidden_count*(discharge_input_count + 1)> hidden{};
  std::array<double, hidden_count + 1> output{};

  double predict(const Discharge& row) const;
};

struct Training {
  std::size_t epochs = 5000;
  double rate = 0.5, momentum = 0.9;
};

/// Trains by full-batch descent on half the mean squared error, from weights within 0.5 of zero.
Network train_network(const Discharges& rows, const Training& training, SeededRandom& random);

std::string network_to_yaml(const Network& network);
/// Fails with `bad_file`.
Network read_network(const engine::Node& document);

}  // namespace cellbench::battery
