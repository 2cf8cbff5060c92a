#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {
namespace {

void run_link_fault(StepContext& step) {
  const Value& args = step.args();
  bench::McuDevice& part = mcu_of(step);
  mcu::LineFaults faults{.noise = args["noise"].number(),
                         .drop_frames = args["drop_frames"].as<std::size_t>()};
  if (args.has("chatter"))
    faults.chatter.assign(args["chatter"].text().begin(), args["chatter"].text().end());
  if (args.has("unplug_after")) faults.unplug_after = args["unplug_after"].as<std::size_t>();
  part.line().set_faults(std::move(faults));
  part.line().set_baud(args.has("baud") ? bench::baud_of(args["baud"]) : part.config().baud);
  if (!args.has("reset_after")) return;
  if (args["reset_after"].integer() == 0) return part.board()->press_reset();
  part.board()->reset_after(args["reset_after"].as<std::size_t>());
}

}  // namespace

StepType link_fault_step() {
  return {
      .name = "link_fault",
      .summary =
          "Sets the faults of the controller's serial line from here on. With no arguments it clears them.",
      .arguments = {schema::quantity("noise", "The share of bytes, either way, in which a bit flips.",
                                     Dimension::ratio, "0 %", "100 %")
                        .with_default("0 %"),
                    schema::text(
                        "chatter",
                        "Text that is heard after each frame that the bench sends, as from a boot loader."),
                    schema::integer("drop_frames", "How many of the controller's next frames are lost.", 0,
                                    schema::no_limit)
                        .with_default("0"),
                    bench::baud_schema("A rate for the bench's end alone."),
                    schema::integer("reset_after",
                                    "The virtual controller resets once it has sent so many more bytes.", 0,
                                    schema::no_limit),
                    schema::integer("unplug_after",
                                    "The port vanishes after so many more bytes from the controller.", 0,
                                    schema::no_limit)},
      .required_for = [](const Value& args) { return args.has("reset_after") ? "virtual_mcu" : "mcu"; },
      .check =
          [](const Value& args) {
            if (args.has("baud")) bench::baud_of(args["baud"]);
          },
      .run = run_link_fault};
}

}  // namespace cellbench::steps
