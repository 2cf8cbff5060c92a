// These steps set up the played battery, and age it.
#include "daemon/battery/steps/arguments.hpp"
#include "daemon/battery/steps/played_battery.hpp"
#include "daemon/controller/steps/logging/logging.hpp"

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
  bench.part<BatteryPart>().play(std::make_unique<PlayedBattery>(
      cell_of(args["cell"]), setup, args["sensor_cell"].as<std::size_t>() - 1, bench.seed()));
}

engine::Schema spread_key(std::string name, std::string help, std::string usual) {
  return schema::quantity(std::move(name), std::move(help), Dimension::ratio, "0 %", "20 %")
      .with_default(std::move(usual));
}

void run_age(StepContext& step) {
  PlayedBattery& played = battery_of(step);
  const double each = std::pow(step.args()["to"].number(), 1 / step.args()["count"].number());
  repeat(step, [&](std::uint64_t discharge) {
    played.pack().wear(each);
    const double mah = std::round(1000 * played.pack().full_discharge(played.cell().rated_capacity_ah));
    mcu_of(step).controller().record_capacity(static_cast<std::uint32_t>(mah));
    step.metric("capacity").add(discharge, mah);
  });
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

StepType age_step() {
  return {
      .name = "age",
      .summary = "Wears the pack over full discharges at 1C, and has the controller record what each gave.",
      .arguments = {schema::quantity("to", "The share of their present capacity that the cells keep.",
                                     Dimension::ratio, "10 %", "100 %")
                        .required(),
                    count_argument("How many discharges.")},
      .metrics = {{"capacity", "mAh", "Until the weakest cell is spent."}},
      .needs = {"pack", "mcu_session"},
      .required = {"mcu"},
      .run = run_age};
}

}  // namespace cellbench::steps
