#include "daemon/battery/steps/arguments.hpp"
#include "daemon/battery/steps/played_battery.hpp"

namespace cellbench::steps {
namespace {

void run_pack(StepContext& step) {
  const Value& args = step.args();
  const Value& spread = args["spread"];
  battery::PackSetup setup{.soc = args["soc"].number(),
                           .ambient = args["ambient"].number(),
                           .capacity_spread = spread["capacity"].number(),
                           .resistance_spread = spread["resistance"].number(),
                           .soc_spread = spread["soc"].number()};
  if (args.has("row_resistance")) setup.row_resistance = args["row_resistance"].number();
  bench::Bench& bench = step.bench();
  bench.part<BatteryPart>().played = std::make_unique<PlayedBattery>(
      cell_of(args["cell"]), setup, args["sensor_cell"].as<std::size_t>() - 1, bench.seed());
}

engine::Schema spread_key(std::string name, std::string help, std::string usual) {
  return schema::quantity(std::move(name), std::move(help), Dimension::ratio, "0 %", "20 %")
      .with_default(std::move(usual));
}

}  // namespace

StepType pack_step() {
  const auto cells = static_cast<std::int64_t>(battery::PackSetup().cells);
  return {.name = "pack",
          .summary = "Makes a rested virtual pack of 14 cells in series.",
          .arguments = {cell_argument("panasonic-18650pf"),
                        schema::quantity("soc", "The state of charge.", Dimension::ratio, "0 %", "100 %")
                            .with_default("95 %"),
                        schema::quantity("ambient", "Around the pack.", Dimension::temperature, "-40 degC",
                                         "85 degC")
                            .with_default("25 degC"),
                        schema::object("spread", "Standard deviations between the cells.",
                                       {spread_key("capacity", "Relative.", "0.5 %"),
                                        spread_key("resistance", "Relative.", "2 %"),
                                        spread_key("soc", "In points.", "0.3 %")})
                            .with_default("{}"),
                        schema::number("row_resistance",
                                       "In K/W between neighbours. Heat then leaves only at the row's ends.",
                                       0.01, 1000),
                        schema::integer("sensor_cell", "The cell that has the temperature sensor.", 1, cells)
                            .with_default("7")},
          .check = [](const Value& args) { cell_of(args["cell"]); },
          .run = run_pack};
}

}  // namespace cellbench::steps
