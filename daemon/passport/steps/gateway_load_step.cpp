#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::steps {
namespace {

void run_gateway_load(StepContext& step) {
  constexpr std::size_t batch_size = 250;
  constexpr std::uint64_t period_ms = 100;
  GatewayPart& part = gateway_of(step);
  if (part.options().remote)
    fail(errors::bad_usage, "synthetic units would spoil a remote end system's passports.");
  auto& controller = mcu_of(step);
  const auto checkpoint = [&] { step.checkpoint(); };
  std::vector<mcu::SyntheticUnit> units;
  std::vector<Bytes> batch;
  while (std::ssize(units) < step.args()["units"].integer()) {
    step.checkpoint();
    units.emplace_back(controller.keys().authority, part.spare_unit(),
                       controller.keys().end_system.certificate, mcu::Suite::cbc_hmac, 0,
                       controller.random());
    batch.push_back(units.back().envelope().bytes);
  }
  part.offer(std::exchange(batch, {}));
  part.deliver(checkpoint);

  firmware::Sample sample{.centidegrees = 2500};
  sample.cells.fill(37'000);
  const auto count = step.args()["count"].as<std::uint64_t>();
  const Instant start = steady_now();
  repeat(step, [&](std::uint64_t block) {
    const ByteView mark = block < units.size() ? firmware::text_bytes("origin=synthetic\n") : ByteView{};
    batch.push_back(
        units[block % units.size()].block({&sample, 1}, block / units.size() * period_ms, mark).bytes);
    if (batch.size() == batch_size || block + 1 == count) part.offer(std::exchange(batch, {}));
  });
  part.deliver(checkpoint);
  step.metric("throughput").add(0, static_cast<double>(count) / to_seconds(steady_now() - start));
}

}  // namespace

StepType gateway_load_step() {
  return {.name = "gateway_load",
          .summary = "Sends blocks of synthetic units through the gateway as fast as it takes them.",
          .arguments = {schema::integer("count", "How many blocks, of one sample each.", 1, 10'000'000)
                            .with_default("1000"),
                        schema::integer("units", "How many units share them.", 1, 10'000).with_default("10")},
          .metrics = {{"throughput",
                       "blocks/s",
                       "Blocks, from making the first until the last is confirmed.",
                       {.wall_clock = true, .better = reports::Better::higher}}},
          .needs = {"gateway"},
          .run = run_gateway_load,
          .wall_clock = true};
}

}  // namespace cellbench::steps
