// Loading and running scenarios, with a fake device and fake steps.
#include <csignal>
#include <stdexcept>

#include "daemon/engine/run/runner.hpp"
#include "hil_adapters/base/files.hpp"
#include "tests/support/support.hpp"

namespace cellbench::engine {
namespace {

using Catch::Contains;
using Catch::StartsWith;
using reports::Verdict;
using testing::error_of;

constexpr ErrorCode fake_device_fault{"fake_device_fault", Blame::device};
constexpr ErrorCode fake_bench_fault{"fake_bench_fault", Blame::bench};

/// What a test tells the fake device, and learns from it.
struct FakeRig {
  StopFlag stop;
  std::string log;
  std::function<void()> on_begin;
  std::function<void()> on_end;
  bool simulated = true;
  bool violated = false;
  bool distrusted = false;
};

struct FakeDevice final : bench::Device {
  static constexpr std::string_view interface = "fake";

  FakeDevice(const bench::DeviceEntry& entry, FakeRig& own) : Device(entry), rig(own) {}
  reports::Source source() const override { return reports::Source::virtual_bench; }
  void begin_scenario() override {
    rig.log += "begin ";
    if (rig.on_begin) rig.on_begin();
  }
  void make_safe() override {
    if (rig.on_end) rig.on_end();
    rig.stop.check();
    rig.log += "end ";
  }
  void after_step() override {
    if (rig.violated) fail(fake_device_fault, "t2 was too short");
  }
  bool untrusted() const override { return rig.distrusted; }

  FakeRig& rig;
};

FakeRig& fake_rig(StepContext& step) { return step.device<FakeDevice>().rig; }

void fake_measure(StepContext& step) {
  bus::Ledger& totals = step.bench().ledger();
  Metric& temperature = step.metric("temperature");
  for (std::uint64_t i = 0; i < step.args()["count"].as<std::uint64_t>(); ++i) {
    step.bench().clock().sleep_for(10ms);
    totals.air += 6ms;
    totals.device_wait += 3ms;
    totals.usb += 1ms;
    ++totals.usb_round_trips;
    temperature.add(i, 20.0 + static_cast<double>(i));
    step.metric("sample_time").add(i, 10);
  }
}

void fake_trouble(StepContext& step) {
  const Value& kind = step.args()["kind"];
  if (kind.is("device")) fail(fake_device_fault, "no tag");
  if (kind.is("bench")) fail(fake_bench_fault, "adapter lost");
  if (kind.is("bug")) step.metric("undeclared");
  if (kind.is("signal")) fake_rig(step).stop.request(SIGTERM);
  fake_rig(step).violated = kind.is("violation");
  fake_rig(step).distrusted = kind.is("clone");
  step.checkpoint();
}

void add_fakes(Catalogue& catalogue) {
  const auto idle = [](StepContext&) {};
  catalogue.steps = {
      {.name = "discover", .run = [](StepContext& step) { step.fact("uid", "E0"); }},
      {.name = "authenticate", .needs = {"discover"}, .run = idle},
      {.name = "harvest",
       .arguments = {schema::quantity("voltage", "Output.", Dimension::voltage).with_default("3 V")},
       .check =
           [](const Value& args) {
             if (args["voltage"].number() > 3) args["voltage"].fail("too high for the tag.");
           },
       .run = idle},
      {.name = "init_tag", .run = idle},
      {.name = "init_sensor", .needs = {"authenticate|init_tag"}, .run = idle},
      {.name = "field_off", .undoes = {"init_sensor"}, .run = idle},
      {.name = "measure",
       .summary = "Takes samples.",
       .arguments = {schema::integer("count", "Samples.", 1, 50'000'000).with_default("3"),
                     schema::boolean("pressure", "Pressure too.")},
       .metrics = {{"temperature", "degC", "The reading."}, {"sample_time", "ms", "One sample."}},
       .needs = {"init_sensor"},
       .run = fake_measure},
      {.name = "trouble",
       .arguments = {schema::choice("kind", "", {"device", "bench", "bug", "signal", "violation", "clone"})
                         .required()},
       .run = fake_trouble},
  };
  catalogue.sections = {{.field = schema::object("virtual", "", {schema::list("uids", "", schema::uid())}),
                         .in_scenarios = true}};
}

const Catalogue& fake_catalogue() {
  static const Catalogue catalogue{add_fakes};
  return catalogue;
}

Scenario fake_scenario(std::string_view text, const std::vector<std::string>& sets = {}) {
  return read_scenario(parse_document(text, "lab/s.yaml"), fake_catalogue(), parse_overrides(sets));
}

constexpr std::string_view ready_steps = "steps:\n- init_tag\n- init_sensor\n";
std::string when_ready(std::string_view rest) { return std::string(ready_steps).append(rest); }

reports::RunResult run_texts(FakeRig& rig, const std::vector<std::string>& texts) {
  std::vector<Scenario> scenarios;
  scenarios.reserve(texts.size());
  for (const std::string& text : texts) scenarios.push_back(fake_scenario(text));
  reports::Recorder recorder;
  recorder.begin_run({});
  Catalogue catalogue{add_fakes};
  catalogue.drivers.push_back(
      {.keys = schema::object("fake", "", {schema::text("at")}),
       .interface = "fake",
       .life = bench::Driver::Life::whole_run,
       .describe =
           [&](const auto&, const auto&) {
             return bench::DeviceTraits{.time = rig.simulated ? bench::DeviceTraits::Time::simulated
                                                              : bench::DeviceTraits::Time::real};
           },
       .open = [&](const bench::DeviceEntry& entry,
                   bench::Bench&) { return std::make_unique<FakeDevice>(entry, rig); }});
  bench::Bench bench({catalogue, parse_document("devices: {only: {driver: fake}}", "bench")}, 1, rig.stop,
                     recorder);
  Runner runner(bench, rig.stop);
  for (const Scenario& scenario : scenarios) run_file(scenario, bench, runner);
  return recorder.end_run({.signal = rig.stop.signal()});
}

/// "scenario(step step) scenario()".
std::string verdicts_of(const reports::RunResult& result) {
  std::string text;
  for (const auto& scenario : result.scenarios) {
    std::string steps;
    for (const auto& step : scenario.steps)
      steps.append(steps.empty() ? "" : " ").append(to_string(step.verdict));
    text += fmt::format("{}{}({})", text.empty() ? "" : " ", to_string(scenario.verdict), steps);
  }
  return text;
}

TEST_CASE("YAML and JSON give the same scenario, with limits in the metric's unit") {
  const std::string text = GENERATE(
      when_ready("- measure: {count: \"${n}\"}\n  label: hot\n  expect:\n    temperature: {max: 185 degF}\n"
                 "    Sample_Time.P99: {max: 0.0003 s}\n    temperature.stddev: {max: 9 degF}\n"
                 "    temperature.n: {min: 5}\n    duration: {min: 1 min}\nparams: {n: 7}\n"),
      std::string(
          R"({"$schema": "x", "version": 1, "params": {"n": 7}, "steps": ["init_tag", {"init_sensor": null},
        {"expect": {"temperature": {"max": "85 degC"}, "sample_time.p99": {"max": "300 us"},
                    "temperature.stddev": {"max": "5 K"}, "temperature.n": {"min": 5}, "duration": {"min": "60s"}},
         "label": "hot", "measure": {"count": "${n}"}}]})"));
  const Scenario scenario = fake_scenario(text);
  CHECK(scenario.name == "s");
  const Step& step = scenario.steps.at(2);
  CHECK(step.label == "hot");
  CHECK(step.args["count"].integer() == 7);
  REQUIRE(step.limits.size() == 5);
  CHECK(step.limits[0].max == 85);
  CHECK_FALSE(step.limits[0].min);
  CHECK(step.limits[1].metric == "sample_time");
  CHECK(step.limits[1].statistic == "p99");
  CHECK(step.limits[1].max == 0.3);
  CHECK(step.limits[2].max == 5);
  CHECK(step.limits[3].min == 5);
  CHECK(step.limits[4].min == 60'000);
}

TEST_CASE("parameters stand for whole values or parts of a text") {
  const std::string text =
      "name: at ${v} $${v}\nparams: {v: 3, out: '${v} V', tags: [E00401582AFC0300]}\n"
      "virtual: {uids: '${tags}'}\nsteps:\n- harvest: ${out}\n";
  const Scenario scenario = fake_scenario(text, {"v=1", "V=1.8"});
  CHECK(scenario.name == "at 1.8 ${v}");
  CHECK(scenario.steps[0].args["voltage"].number() == 1.8);
  CHECK(to_yaml(scenario.setup) == "{virtual: {uids: [E00401582AFC0300]}}");
  CHECK_THAT(error_of([&] { fake_scenario(text, {"out=3"}); }),
             Contains("--set out: voltage: '3' has no unit"));
  for (const char* bad : {"v", "=1", "v=", "v=[1"}) {
    CHECK(testing::code_of([&] { parse_overrides({bad}); }) == "bad_usage");
  }
}

TEST_CASE("--set needs one scenario of the run to declare the name") {
  const testing::TempDir folder;
  write_file(folder / "a.yaml", "steps: [discover]");
  write_file(folder / "b.yaml", "params: {samples: 1}\nsteps: [discover]");
  const std::vector paths{folder / "a.yaml", folder / "b.yaml"};
  CHECK(to_yaml(load_scenarios(paths, fake_catalogue(), {"samples=5"}).at(1).params) == "{samples: 5}");
  CHECK_THAT(error_of([&] { load_scenarios(paths, fake_catalogue(), {"sample=5"}); }),
             StartsWith("bad_usage") && Contains("Did you mean 'samples'?"));
}

TEST_CASE("parameters cannot expand without bound") {
  const std::string_view pattern = GENERATE("p{0}: '${{p{1}}}${{p{1}}}'", "p{0}: ['${{p{1}}}', '${{p{1}}}']");
  std::string text = "steps: [discover]\nparams:\n  p0: x\n";
  for (int i = 1; i < 40; ++i) text += "  " + fmt::format(fmt::runtime(pattern), i, i - 1) + "\n";
  CHECK_THAT(error_of([&] { fake_scenario(text); }), Contains("more than the limit"));
}

TEST_CASE("a mistyped scenario is refused with its place and the fix") {
  const std::vector<std::array<std::string, 3>> cases{
      {"", "1:1", "empty"},
      {"- discover", "1:1", "'steps:'"},
      {"name: x", "1:1", "no steps"},
      {"steps: []", "1:8", "at least one"},
      {"step: [discover]", "1:1", "Did you mean 'steps'?"},
      {"version: 2\nloops: 1", "1:10", "Update cellbench"},
      {"steps: [dicsover]", "1:9", "Did you mean 'discover'?"},
      {"steps:\n- mesure: {count: 1}", "2:3", "Did you mean 'measure'?"},
      {"steps:\n- discover\n  - harvest", "2:3", "same column"},
      {"steps:\n- harvest 3 V", "2:3", "colon"},
      {"steps:\n- harvest:\n  voltage: 3 V", "3:3", "Indent it"},
      {"steps:\n- harvest:\n    expect: {}", "3:5", "same column as 'harvest'"},
      {"steps:\n- harvest:\n  discover:", "3:3", "a step of its own"},
      {"steps:\n- harvest:\n  expcet: {}", "3:3", "Did you mean 'expect'?"},
      {"steps:\n- harvest\n- expect: {}", "3:3", "names no step"},
      {"steps:\n- harvest: {voltage: 5 V}", "2:22", "too high"},
      {"steps:\n- trouble", "2:3", "needs the key 'kind'"},
      {"steps:\n- measure", "2:3", "Add before this step: discover, authenticate or init_tag, init_sensor."},
      {when_ready("- field_off\n- measure"), "5:3", "field_off on line 4 has undone"},
      {when_ready("- measure:\n  expect: {temprature: {}}"), "5:12", "Did you mean 'temperature'?"},
      {when_ready("- measure:\n  expect: {duration.p101: {}}"), "5:12", "unknown statistic"},
      {when_ready("- measure:\n  expect: {duration: {max: 30}}"), "5:28", "no unit"},
      {when_ready("- measure:\n  expect: {duration: {max: 3 V}}"), "5:28", "not of time"},
      {when_ready("- measure:\n  expect: {duration: 30 ms}"), "5:22", "(min, max,"},
      {when_ready("- measure:\n  expect: {duration: {}}"), "5:22", "no bound"},
      {when_ready("- measure:\n  expect: {duration: {p99: {max: 1 s}}}"), "5:23", "duration.p99"},
      {when_ready("- measure:\n  expect: {duration: {min: 1 s, max: 9 ms}}"), "5:22", "above max"},
      {"params: {volts: 1}\nsteps:\n- harvest: ${volt}", "3:12", "Did you mean 'volts'?"},
      {"params: {a: '${a}'}\nsteps: [discover]", "1:13", "unknown parameter"},
      {"params: {a: }\nsteps: [discover]", "1:10", "--set a=VALUE"},
      {"params: {a: [1]}\nname: x${a}\nsteps: [discover]", "2:7", "part of a text"},
      {"virtual: {uids: [12]}\nsteps: [discover]", "1:18", "a UID has 8"},
  };
  for (const auto& each : cases) {
    CAPTURE(each[0]);
    CHECK_THAT(error_of([&] { fake_scenario(each[0]); }),
               StartsWith("bad_file: lab/s.yaml:" + each[1] + ": ") && Contains(each[2]));
  }
}

TEST_CASE("a step's help, reference and schema come from its declaration") {
  CHECK_THAT(help_text(fake_catalogue().steps.at(6)), StartsWith("measure: Takes samples.") &&
                                                          Contains("temperature (degC)") &&
                                                          Contains("duration (ms)"));
  CHECK_THAT(markdown_reference(fake_catalogue()), Contains("Comes after: authenticate or init_tag.") &&
                                                       Contains("| `sample_time` | ms | One sample. |"));
  const Node schema = parse_document(json_schema(fake_catalogue()), "schema");
  CHECK(schema.find("properties")->find("virtual"));
  // Each step has a form with arguments, and a bare one unless an argument is required. Blocks and
  // parameters are two more.
  const Node& list = schema.find("definitions")->find("steps")->find("anyOf")->children.front();
  CHECK(list.find("items")->find("anyOf")->children.size() == 20);
}

TEST_CASE("each step is given its own share of time and budget") {
  FakeRig rig;
  const auto result = run_texts(rig, {when_ready("- measure\n- measure: {count: 5}\n- discover")});
  CHECK(verdicts_of(result) == "pass(pass pass pass pass pass)");
  const reports::StepResult& step = result.scenarios[0].steps[3];
  CHECK(step.info.start == 30ms);
  CHECK(step.info.arguments == reports::KeyValues{{"count", "5"}});
  CHECK(step.outcome.duration == 50ms);
  CHECK(step.outcome.floor == 45ms);
  CHECK(step.outcome.budget.air == 30ms);
  CHECK(step.outcome.budget.usb == 5ms);
  CHECK(step.outcome.usb_round_trips == 5);
  CHECK(step.metric("temperature")->summary.mean == Approx(22));
  CHECK(result.scenarios[0].steps[4].facts.at(0).name == "uid");
}

TEST_CASE("each kind of trouble ends as much of the run as it must") {
  const std::vector<std::array<std::string, 4>> cases{
      {"measure:\n  expect: {temperature: {max: 21 degC}}", "fail(pass pass fail pass) pass(pass)",
       "limit_missed", "begin end begin end "},
      {"trouble: device", "fail(pass pass fail skipped) pass(pass)", "fake_device_fault",
       "begin end begin end "},
      {"trouble: bench", "error(pass pass error skipped) skipped()", "fake_bench_fault", "begin end "},
      {"trouble: bug", "error(pass pass error skipped) skipped()", "internal_error", "begin end "},
      {"trouble: violation", "fail(pass pass fail skipped) fail(fail)", "fake_device_fault",
       "begin end begin end "},
  };
  for (const auto& [step, verdicts, code, log] : cases) {
    CAPTURE(step);
    FakeRig rig;
    const auto result = run_texts(rig, {when_ready("- " + step + "\n- discover"), "steps: [discover]"});
    CHECK(verdicts_of(result) == verdicts);
    CHECK(result.scenarios[0].steps[2].error.value().code == code);
    CHECK(rig.log == log);
  }
}

TEST_CASE("a stop aborts the step and still turns the bench off") {
  FakeRig rig;
  int signals_in_clean_up = GENERATE(0, 1);
  rig.on_end = [&] {
    if (signals_in_clean_up-- > 0) rig.stop.request(SIGINT);
  };
  const auto result = run_texts(rig, {"steps: [trouble: signal, discover]", "steps: [discover]"});
  CHECK(verdicts_of(result) == "aborted(aborted skipped) skipped()");
  CHECK(rig.log == "begin end ");
  CHECK(result.exit_status == 128 + SIGTERM);
}

TEST_CASE("the bench may skip a scenario, or fail around it") {
  FakeRig rig;
  const std::vector<std::string> two{"steps: [discover]", "steps: [discover]"};
  SECTION("skipped") {
    rig.simulated = false;
    const auto result = run_texts(rig, {"virtual: {}\nsteps: [discover]", two[1]});
    CHECK(verdicts_of(result) == "skipped() pass(pass)");
    CHECK_THAT(result.scenarios[0].info.skip_reason, Contains("only a virtual bench"));
    CHECK(rig.log == "begin end ");
  }
  SECTION("no adapter") {
    rig.on_begin = [] { fail(fake_bench_fault, "no adapter"); };
    const auto result = run_texts(rig, two);
    CHECK(verdicts_of(result) == "error(skipped) skipped()");
    CHECK(result.exit_status == 3);
    CHECK(rig.log == "begin end ");
  }
  SECTION("stopped while it is set up") {
    rig.on_begin = [] { throw Stopped{SIGINT}; };
    CHECK(verdicts_of(run_texts(rig, two)) == "aborted(aborted) skipped()");
    CHECK(rig.log == "begin end ");
  }
  SECTION("lost while it is turned off") {
    rig.on_end = [] { fail(fake_bench_fault, "adapter lost"); };
    CHECK(verdicts_of(run_texts(rig, two)) == "error(pass) skipped()");
  }
}

TEST_CASE("results after a failed authentication are marked") {
  FakeRig rig;
  const auto result = run_texts(rig, {when_ready("- measure\n- trouble: clone\n- measure")});
  CHECK_FALSE(result.scenarios[0].steps[2].untrusted);
  CHECK(result.scenarios[0].steps[4].untrusted);
  CHECK(result.scenarios[0].steps[4].metric("temperature")->untrusted == 3);
}

}  // namespace
}  // namespace cellbench::engine
