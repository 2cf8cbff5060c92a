#include "daemon/battery/steps/arguments.hpp"

#include <fmt/format.h>

#include "daemon/battery/model/cell_file.hpp"

namespace cellbench::steps {

engine::Schema cell_argument(std::string default_name) {
  return schema::text("cell",
                      fmt::format("A cell file, or one of: {}.", fmt::join(battery::cell_names(), ", ")))
      .with_default(std::move(default_name));
}

battery::Cell cell_of(const Value& argument) {
  const auto names = battery::cell_names();
  if (std::ranges::count(names, argument.text()) > 0) return battery::load_cell(argument.text());
  if (!argument.names_file()) {
    argument.fail(fmt::format("there is no cell '{}'. Give a cell file, or one of: {}.", argument.text(),
                              fmt::join(names, ", ")));
  }
  constexpr std::size_t cell_file_max = std::size_t{256} << 10;
  return battery::read_cell(engine::parse_document(argument.content(cell_file_max), argument.text()));
}

std::vector<std::string> hops_names() { return {"chaotic_map", "aes", "keyed_phase"}; }

std::vector<engine::Schema> with_wire_arguments(std::vector<engine::Schema> first) {
  first.push_back(
      schema::quantity("frame", "How long the wire carries one reading.", Dimension::time, "1 ms", "10 s")
          .with_default("1 s"));
  first.push_back(schema::number("noise", "On the wire, RMS for each sample.", 0, 1000).with_default("0.01"));
  return first;
}

battery::LinkSetup wire_of(const Value& args, const Value& hops) {
  const double samples = args["frame"].number() * battery::hopping_samples_per_second;
  return {.hops = choice_of<battery::Hops>(hops, hops_names()),
          .noise = args["noise"].number(),
          .frame_samples = static_cast<std::size_t>(std::lround(samples))};
}

battery::ByteSource data_file_of(const Value& argument) {
  constexpr std::size_t data_file_max = std::size_t{16} << 20;
  return battery::bytes_of_text(argument.content(data_file_max));
}

}  // namespace cellbench::steps
