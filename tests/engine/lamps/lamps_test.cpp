// The engine with one feature that it has never heard of.
#include "daemon/engine/run/run.hpp"
#include "daemon/engine/run/runner.hpp"
#include "daemon/engine/scenario/block_reader.hpp"
#include "feature.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/folder.hpp"
#include "tests/support/support.hpp"

namespace cellbench::lamps {
namespace {

using Catch::Contains;
using reports::Verdict;
using testing::error_of;

constexpr std::string_view two_lamps = R"(
mains: 12 V
devices:
  desk: {driver: filament, at: left}
  hall: {driver: filament, at: right, ohms: 24}
)";

const engine::Catalogue& lamp_catalogue() {
  static const engine::Catalogue catalogue{add_lamps};
  return catalogue;
}

bench::BenchFile lamp_bench(std::string_view text) {
  return {lamp_catalogue(), engine::parse_document(text, "bench.yaml")};
}

reports::RunResult run_lamps(std::string_view bench_text, std::string_view scenario,
                             reports::Recorder&& recorder = {}) {
  sockets().clear();
  const bench::BenchFile file = lamp_bench(bench_text);
  const std::vector scenarios{read_scenario(engine::parse_document(scenario, "s.yaml"), lamp_catalogue())};
  bench::check_on_bench(scenarios, file);
  StopFlag stop;
  return bench::run(scenarios, file, 1, recorder, stop);
}

double current_of(const reports::RunResult& run, std::size_t step) {
  return run.scenarios.at(0).steps.at(step).metric("current")->summary.mean;
}

TEST_CASE("a feature from one folder runs a bench with two of its devices") {
  const testing::TempDir folder;
  const auto run =
      run_lamps(two_lamps, "steps: [light: desk, light: {device: HALL}]", reports::Recorder(folder.path()));
  CHECK(run.verdict == Verdict::pass);
  CHECK(current_of(run, 0) == Approx(0.12));
  CHECK(current_of(run, 1) == Approx(0.5));
  CHECK(run.info.bench ==
        reports::KeyValues{{"name", "bench"}, {"desk.socket", "left"}, {"hall.socket", "right"}});
  CHECK(sockets() == std::map<std::string, double>{{"left", 0}, {"right", 0}});
  reports::write_reports(folder.path());
  CHECK_THAT(read_file(folder / "samples.csv", 10'000), Contains(",desk,") && Contains(",hall,"));
}

TEST_CASE("the only device that fits needs no name, and a scenario may carry the feature's key") {
  CHECK(current_of(run_lamps("devices: {desk: {driver: filament, at: left}}", "mains: 5 V\nsteps: [light]"),
                   0) == Approx(0.05));
}

TEST_CASE("a step must say which of several devices it means") {
  CHECK_THAT(error_of([] { run_lamps(two_lamps, "steps: [light]"); }),
             Contains("s.yaml:1:9") && Contains("--device: desk, hall"));
  const auto run = run_lamps(two_lamps, "steps: [light: porch]");
  CHECK(run.scenarios.at(0).verdict == Verdict::skipped);
  CHECK_THAT(run.scenarios.at(0).info.skip_reason, Contains("requires device:porch"));
}

TEST_CASE("a device that cannot be made safe keeps no other from it") {
  const auto run = run_lamps("devices: {a: {driver: filament, at: left}, b: {driver: filament, at: rusty}}",
                             "steps: [light: a, light: b]");
  CHECK(run.scenarios.at(0).error.value().code == stuck.name);
  CHECK(sockets() == std::map<std::string, double>{{"left", 0}, {"rusty", 10}});
}

TEST_CASE("a bad device is refused at its place") {
  const auto [devices, message] = GENERATE(table<std::string, std::string>({
      {"{a: {at: left}}", "1:14: the device 'a' needs the key 'driver'"},
      {"{}", "this lists no device"},
      {"{a: filament}", "1:14: the device 'a' needs the key 'driver'"},
      {"{a: {driver: filamnet}}", "Did you mean 'filament'?"},
      {"{a: {driver: filament}}", "needs the key 'at'"},
      {"{a: {driver: filament, at: x, ohm: 3}}", "Did you mean 'ohms'?"},
      {"{a b: {driver: filament, at: x}}", "1:11: 'a b' cannot name a device"},
      {"{a: {driver: filament, at: x}, b: {driver: filament, at: x}}", "the device 'a' has this address"},
  }));
  CHECK_THAT(error_of([&] { lamp_bench("devices: " + devices); }), Contains("bad_file") && Contains(message));
}

TEST_CASE("the declarations give the reference and the schemas") {
  CHECK_THAT(bench_reference(lamp_catalogue()),
             Contains("| `mains` |") && Contains("## Driver `filament`") && Contains("| `ohms` |"));
  CHECK_THAT(markdown_reference(lamp_catalogue()), Contains("## light") && Contains("Which `lamp`"));
  CHECK_THAT(bench_json_schema(lamp_catalogue()), Contains("\"ohms\""));
}

TEST_CASE("the runner takes one step at a time, and goes on after a failure") {
  sockets().clear();
  StopFlag stop;
  reports::Recorder recorder;
  recorder.begin_run({});
  bench::Bench bench(lamp_bench(two_lamps), 1, stop, recorder);
  engine::Runner runner(bench, stop);
  const auto run = [&](std::string_view line) {
    return runner.run(read_step(engine::parse_document(line, "line"), lamp_catalogue()));
  };
  REQUIRE_FALSE(runner.open({.name = "by hand"}).value().error);
  CHECK(run("light").error.value().code == "not_on_bench");
  CHECK_FALSE(run("light: hall").error);
  CHECK(sockets().at("right") == 12);
  runner.close();
  CHECK(sockets().at("right") == 0);
  CHECK(recorder.end_run({}).scenarios.at(0).steps.size() == 2);
}

}  // namespace
}  // namespace cellbench::lamps
