// A second sensor needs only an entry in the table to be measured through a tag and on the wired bus.
#include <algorithm>
#include <deque>

#include "daemon/engine/run/run.hpp"
#include "daemon/readout/steps/sequence/series.hpp"
#include "hil_adapters/bus/device_wait.hpp"
#include "tests/support/features.hpp"
#include "tests/support/support.hpp"

namespace cellbench::steps {
namespace {

constexpr Duration hygrometer_time = 20ms;

/// This made-up sensor takes the virtual chip at 77h for a plain converter, whose raw value a test can set.
class Hygrometer final : public sensors::Sampler {
 public:
  Hygrometer(bus::I2cBus& bus, bus::Clock& clock, bus::Ledger& ledger)
      : clock_(clock),
        ledger_(ledger),
        start_(bus.prepare({{.address = 0x77, .write = {0xF4, 0x2E}}})),
        fetch_(bus.prepare({{.address = 0x77, .write = {0xF6}}, {.address = 0x77, .read_size = 2}})) {}

  sensors::Values sample() override {
    start();
    return collect();
  }
  void start() override {
    run(*start_);
    ready_at_ = clock_.now() + hygrometer_time;
  }
  sensors::Values collect() override {
    bus::await_device(clock_, ledger_, ready_at_);
    const ByteView data = run(*fetch_);
    const double counts = data[0] << 8 | data[1];
    return {counts / 1000, counts};
  }

 private:
  static ByteView run(bus::I2cBatch& batch) {
    const bus::I2cResult result = batch.run().back();
    if (result.status != bus::I2cStatus::ok) fail(errors::sensor_absent, "The hygrometer does not answer.");
    return result.data;
  }

  bus::Clock& clock_;
  bus::Ledger& ledger_;
  std::unique_ptr<bus::I2cBatch> start_, fetch_;
  Duration ready_at_{};
};

sensors::Table table_with_hygrometer() {
  sensors::Table table = sensors::shipped();
  table.push_back(
      {.name = "hygrometer",
       .channels = {{"humidity", "%", "Relative."}, {"counts", "", "The raw value."}},
       .start_up_time = 200ms,
       .check_identity = [](bus::I2cBus&) {},
       .conversion_time = [](sensors::Sampling) { return hygrometer_time; },
       .sampler = [](bus::I2cBus& bus, bus::Clock& clock, bus::Ledger& ledger, ByteView,
                     sensors::Sampling) { return std::make_unique<Hygrometer>(bus, clock, ledger); }});
  return table;
}

/// Runs the steps with two tags and a wired sensor, and returns their results.
std::deque<reports::StepResult> run_with_hygrometer(const std::string& steps) {
  static const sensors::Table table = table_with_hygrometer();
  engine::Catalogue known{add_readout, add_faults};
  for (const StepType& type : {init_sensor_step(table), measure_step(table), wired_measure_step(table)})
    *std::ranges::find(known.steps, type.name, &StepType::name) = type;
  const std::string text = R"(
virtual:
  tags:
    - {uid: E004015800000001, sensor: {raw: {ut: 28000}}}
    - {uid: E004015800000002, sensor: {raw: {ut: 29000}}}
  wired: {sensor: {raw: {ut: 30000}}}
steps: [)" + steps + "]";
  StopFlag stop;
  reports::Recorder recorder;
  const engine::Scenario scenario = engine::read_scenario(engine::parse_document(text, "s.yaml"), known);
  return bench::run({scenario}, bench::BenchFile(known), 1, recorder, stop).scenarios.at(0).steps;
}

std::string after_start_up(const std::string& steps) {
  return "discover, authenticate: {uid: all}, harvest, init_tag, " + steps;
}

using Range = std::vector<double>;

/// Returns the count, the least and the greatest of a metric's values, or nothing if the step lacks it.
Range range_of(const reports::StepResult& step, std::string_view name) {
  const auto metric = std::ranges::find(step.metrics, name, &reports::MetricResult::name);
  if (metric == step.metrics.end()) return {};
  return {static_cast<double>(metric->summary.n), metric->summary.min, metric->summary.max};
}

}  // namespace

TEST_CASE("a second sensor is measured through tags, with its own channels, start-up and overlap") {
  const auto steps = run_with_hygrometer(after_start_up(
      "init_sensor: {sensor: hygrometer}, {measure: {count: 3}, expect: {humidity: {min: 28 %, max: 29 %}}},"
      "measure: {count: 2, period: 1 s, field_off: true}"));
  REQUIRE(steps.size() == 7);
  const reports::StepResult& measure = steps[5];
  CHECK(range_of(measure, "humidity") == Range{6, 28, 29});
  CHECK(range_of(measure, "counts") == Range{6, 28000, 29000});
  CHECK(range_of(measure, "temperature").empty());
  CHECK(measure.metrics.at(0).unit == "%");
  CHECK(measure.limits.at(0).passed);
  CHECK(std::get<std::string>(measure.facts.at(1).value) == "yes");
  CHECK(range_of(steps[6], "humidity") == Range{4, 28, 29});
  CHECK(range_of(steps[6], "wake_time").at(1) > 2 * 200);
}

TEST_CASE("tags with different sensors share one measure, and a lost frame is recovered from") {
  const auto steps = run_with_hygrometer(after_start_up(
      "init_sensor, init_sensor: {uid: E004015800000002, sensor: hygrometer, calibration: cached},"
      "fault: {kind: reply_lost, transfer: 20}, measure: {uid: all, count: 3}"));
  CHECK(range_of(steps.back(), "humidity") == Range{3, 29, 29});
  CHECK(range_of(steps.back(), "temperature").at(0) == 3);
  CHECK(range_of(steps.back(), "retries") == Range{1, 1, 1});
}

TEST_CASE("a second sensor is measured on the wired bus, at a fixed rate too") {
  const auto steps = run_with_hygrometer("wired_measure: {sensor: hygrometer, count: 4, period: 50 ms}");
  CHECK(range_of(steps.at(0), "humidity") == Range{4, 30, 30});
  CHECK(range_of(steps.at(0), "sample_time").at(1) > to_ms(hygrometer_time));
  CHECK(range_of(steps.at(0), "jitter") == Range{4, 0, 0});
  CHECK(range_of(steps.at(0), "missed_deadlines") == Range{1, 0, 0});
}

TEST_CASE("what a sensor or the table lacks is refused by name") {
  using Catch::Contains;
  const auto steps = run_with_hygrometer("wired_measure: {sensor: hygrometer, pressure: true}");
  CHECK_THAT(steps.at(0).outcome.error.value().message, Contains("hygrometer measures no pressure"));
  CHECK_THAT(testing::error_of([] { run_with_hygrometer("wired_measure: {sensor: tmp999}"); }),
             Contains("tmp999") && Contains("bmp180"));
  sensors::Table clashing = table_with_hygrometer();
  clashing.back().channels.push_back({"temperature", "K", "Absolute."});
  CHECK_THAT(testing::error_of([&] { measure_step(clashing); }), Contains("temperature in degC"));
}

}  // namespace cellbench::steps
