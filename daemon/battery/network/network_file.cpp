// A trained network as a YAML file.
#include <fmt/format.h>

#include <algorithm>

#include "daemon/battery/network/network.hpp"
#include "daemon/engine/files/value.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::battery {
namespace {

constexpr int network_version = 1;

engine::Schema number_list(const std::string& name, std::size_t count) {
  const auto length = static_cast<std::int64_t>(count);
  return engine::schema::list(name, "", engine::schema::number("", ""), length, length).required();
}

}  // namespace

std::string network_to_yaml(const Network& network) {
  std::vector<double> least = mapped(network.input_ranges, &Range::min);
  std::vector<double> most = mapped(network.input_ranges, &Range::max);
  least.push_back(network.output_range.min);
  most.push_back(network.output_range.max);
  return fmt::format("network_version: {}\nleast: [{}]\nmost: [{}]\nhidden: [{}]\noutput: [{}]\n",
                     network_version, fmt::join(least, ", "), fmt::join(most, ", "),
                     fmt::join(network.hidden, ", "), fmt::join(network.output, ", "));
}

Network read_network(const engine::Node& document) {
  Network network;
  constexpr std::size_t columns = discharge_input_count + 1;
  const engine::Value file = check(
      document,
      engine::schema::object(
          "", "",
          {engine::schema::integer("network_version", "", 1, network_version).required(),
           number_list("least", columns), number_list("most", columns),
           number_list("hidden", network.hidden.size()), number_list("output", network.output.size())}));
  for (std::size_t column = 0; column < columns; ++column) {
    Range& range = column < discharge_input_count ? network.input_ranges[column] : network.output_range;
    range = {file["least"].items()[column].number(), file["most"].items()[column].number()};
  }
  std::ranges::transform(file["hidden"].items(), network.hidden.begin(), &engine::Value::number);
  std::ranges::transform(file["output"].items(), network.output.begin(), &engine::Value::number);
  return network;
}

}  // namespace cellbench::battery
