// These steps start a gateway, switch its uplink, and wait for it to deliver.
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

using gateway::Stage;

struct Hop {
  const char* name;
  Stage from, to;
  const char* help;
};

constexpr std::array timed_hops{Hop{"spool_time", Stage::offered, Stage::spooled,
                                    "Until the gateway has a record on disk, and acknowledges it."},
                                Hop{"broker_time", Stage::sent, Stage::at_broker,
                                    "From sending it until the broker's acknowledgement is back."},
                                Hop{"transit_time", Stage::sent, Stage::arrived,
                                    "From sending it until the scenario's end system has it."},
                                Hop{"store_time", Stage::arrived, Stage::stored,
                                    "Until that has verified, decrypted and stored its batch."},
                                Hop{"total_time", Stage::offered, Stage::confirmed,
                                    "From the controller's record to the end system's receipt."}};

void run_deliver(StepContext& step) {
  GatewayPart& part = gateway_of(step);
  part.deliver([&] { step.checkpoint(); });
  const std::vector<HopClock::Times> records = part.hops().take();
  for (const Hop& hop : timed_hops) {
    for (std::size_t index = 0; index < records.size(); ++index) {
      const HopClock::Times& times = records[index];
      if (times.contains(hop.from) && times.contains(hop.to))
        step.metric(hop.name).add(index, to_ms(times.at(hop.to) - times.at(hop.from)));
    }
  }
  const gateway::Gateway::Status status = part.gateway().status();
  step.metric("records").add(0, static_cast<double>(status.accepted));
  step.metric("sent").add(0, static_cast<double>(status.sent));
  step.metric("push_backs").add(0, static_cast<double>(part.push_backs()));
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
          .facts = {"way"},
          .run = run_gateway,
          .wall_clock = true};
}

StepType uplink_step() {
  return {.name = "uplink",
          .summary =
              "Takes the gateway's uplink down or up. While it is down, all that the gateway sends is lost.",
          .arguments = {schema::choice("state", "From now on.", {"down", "up"}).required()},
          .metrics = {{"spooled", "", "Records in the spool at the change."}},
          .needs = {"gateway"},
          .run = [](StepContext& step) {
            GatewayPart& part = gateway_of(step);
            const bool down = step.args()["state"].is("down");
            step.metric("spooled").add(0, static_cast<double>(part.gateway().status().spooled));
            part.tap().set_down(down);
            if (!down) part.gateway().retry();
          }};
}

StepType deliver_step() {
  std::vector<engine::MetricType> metrics{
      {"records", "", "Envelopes and blocks that the gateway has taken so far."},
      {"sent", "", "How many it has sent, repeats included."},
      {"push_backs", "", "How often a full spool made the log wait."}};
  for (const Hop& hop : timed_hops) metrics.push_back({hop.name, "ms", hop.help, {.wall_clock = true}});
  return {
      .name = "deliver",
      .summary =
          "Waits until the end system has confirmed every record, and gives the hops' times of up to 10,000.",
      .metrics = std::move(metrics),
      .needs = {"gateway"},
      .run = run_deliver,
      .wall_clock = true};
}

}  // namespace cellbench::steps
