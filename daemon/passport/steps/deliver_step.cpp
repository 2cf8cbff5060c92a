#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::steps {
namespace {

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
