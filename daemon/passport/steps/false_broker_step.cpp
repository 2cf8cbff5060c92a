#include "daemon/host/http/network.hpp"
#include "daemon/passport/mqtt/tls.hpp"
#include "daemon/passport/steps/scratch_folder.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode false_broker_trusted{"false_broker_trusted", Blame::device};
}

namespace cellbench::steps {
namespace {

void run_false_broker(StepContext& step) {
  const std::string host = "127.0.0.1";
  const Value& flaw = step.args()["certificate"];
  const ScratchFolder folder;
  const std::filesystem::path shown = folder / "impostor.pem";
  const std::filesystem::path trusted = flaw.is("stranger") ? folder / "broker.pem" : shown;
  gateway::write_trial_certificate(shown, flaw.is("wrong_name") ? "127.0.0.2" : host,
                                   flaw.is("expired") ? -1h : 1h);
  if (trusted != shown) gateway::write_trial_certificate(trusted, host, 1h);

  std::size_t heard = 0;
  http::Loop loop;
  const http::Address address = http::listen(
      loop, {.host = host, .tls = true}, {shown, shown}, [&](const std::shared_ptr<http::Socket>& socket) {
        socket->read([&heard, socket](std::string_view bytes) { heard += bytes.size(); });
      });
  gateway::MqttClient client({.host = host,
                              .port = address.port,
                              .tls = true,
                              .authority = trusted,
                              .check_certificate = step.args()["check_certificate"].boolean()},
                             "gateway", "confirm");
  const gateway::Bell bell;
  for (const auto deadline = gateway::steady_now() + 60s; heard == 0 && !client.refused();) {
    step.checkpoint();
    if (gateway::steady_now() > deadline)
      fail(errors::internal_error, "the gateway never reached the false broker: {}", client.problem());
    client.poll(1ms, bell);
    loop.run_one(1ms);
  }
  if (heard != 0) {
    fail(errors::false_broker_trusted,
         "the gateway sent its login to a broker whose certificate is flawed ({}).", flaw.text());
  }
  step.fact("refusal", client.problem());
}

}  // namespace

StepType false_broker_step() {
  return {.name = "false_broker",
          .summary =
              "Has the gateway's MQTT client call an impostor on loopback, and passes if it refuses the "
              "certificate.",
          .arguments = {schema::choice("certificate", "What is wrong with the impostor's.",
                                       {"stranger", "expired", "wrong_name"})
                            .required(),
                        schema::boolean("check_certificate", "The countermeasure.").with_default("true")},
          .run = run_false_broker,
          .wall_clock = true};
}

}  // namespace cellbench::steps
