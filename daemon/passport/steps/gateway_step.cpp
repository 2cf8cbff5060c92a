#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::steps {
namespace {

void run_gateway(StepContext& step) {
  const Value& args = step.args();
  const Value& defences = args["defences"];
  bench::Bench& bench = step.bench();
  for (const Value& defence : defences.items()) {
    if (defence.boolean()) continue;
    if (!mcu_of(step).has_test_keys())
      fail(errors::bad_usage, "`{}` can be switched off only with the virtual controller's test keys.",
           defence.key());
    step.warn(fmt::format("The defence `{}` is switched off.", defence.key()));
  }
  const Value& limit = args.has("spool_limit") ? args["spool_limit"] : bench.file()["gateway"]["spool_limit"];
  WeakenedChecks checks;
  checks.authentication = defences["authentication"].boolean();
  checks.duplicate_check = defences["duplicate_check"].boolean();
  checks.ordering = defences["ordering"].boolean();
  step.fact("way", gateway_of(step).start({.remote = args["end_system"].is("remote"),
                                           .spool_limit = limit.as<std::size_t>(),
                                           .timeout = args["patience"].duration(),
                                           .lockstep = args["lockstep"].boolean(),
                                           .encryption = defences["encryption"].boolean(),
                                           .checks = checks}));
}

}  // namespace

StepType gateway_step() {
  const auto defence = [](std::string name, std::string help) {
    return schema::boolean(std::move(name), std::move(help)).with_default("true");
  };
  return {.name = "gateway",
          .summary =
              "Starts a gateway, which spools every later record of the controller "
              "and forwards it to an end system.",
          .arguments =
              {schema::choice("end_system",
                              "The scenario's own, behind the bench's broker if it has one; or a daemon's.",
                              {"own", "remote"})
                   .with_default("own"),
               schema::integer("spool_limit", "In records. The default is the bench's.", 1, 1'000'000'000),
               schema::quantity("patience",
                                "How long to wait, by the host's clock, for a broker or the next receipt.",
                                Dimension::time, "10 ms", "30 d")
                   .with_default("20 s"),
               schema::boolean("lockstep",
                               "Have each record confirmed before the next, to time hops without queues.")
                   .with_default("false"),
               schema::object(
                   "defences", "For threat scenarios, which show what happens without each.",
                   {defence("encryption", "Blocks stay sealed on their way."),
                    defence("authentication", "The end system refuses a block whose tag or key is wrong."),
                    defence("duplicate_check", "It stores each serial once."),
                    defence("ordering", "It orders blocks by serial, not by arrival.")})
                   .with_default("{}")},
          .required = {"mcu"},
          .required_for =
              [](const Value& args) { return args["end_system"].is("remote") ? "remote_end_system" : "mcu"; },
          .run = run_gateway,
          .wall_clock = true};
}

}  // namespace cellbench::steps
