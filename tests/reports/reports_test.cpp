#include <algorithm>
#include <cmath>
#include <csignal>
#include <nlohmann/json.hpp>
#include <set>
#include <thread>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/random.hpp"
#include "reports/folder.hpp"
#include "reports/recorder.hpp"
#include "reports/statistics.hpp"
#include "reports/terminal.hpp"
#include "reports/unique_names.hpp"
#include "reports/writers.hpp"
#include "tests/support/support.hpp"

using namespace cellbench;
using namespace cellbench::reports;
using namespace cellbench::testing;
using Catch::Contains;

namespace {

std::string content(const std::filesystem::path& path) { return read_file(path, 1 << 20); }

/// Opens a step whose samples are -2, -1, 0, 1 and 2 ms.
void begin_sampling(Recorder& recorder, const StepInfo& step, Quality quality = {}) {
  recorder.begin_run({.seed = 7});
  recorder.begin_scenario({.name = "v1.0"});
  recorder.begin_step(step);
  const MetricId id = recorder.declare_metric("sample_time", "ms");
  for (int i = 0; i < 5; ++i) recorder.add_sample(id, i, i * 10ms, i - 2, quality);
}

const RunResult& finish(Recorder& recorder, const StepOutcome& outcome, int signal = 0) {
  recorder.end_step(outcome);
  recorder.end_scenario();
  return recorder.end_run({.signal = signal});
}

int status_of(const StepInfo& step, const StepOutcome& outcome = {.duration = 50ms}, int signal = 0) {
  const TempDir folder;
  Recorder recorder(folder.path());
  begin_sampling(recorder, step);
  const RunResult& live = finish(recorder, outcome, signal);
  CHECK(format_summary(read_results(folder.path())) == format_summary(live));
  return live.exit_status;
}

}  // namespace

TEST_CASE("percentiles are exact across blocks, with and without repeats") {
  SeededRandom random(1);
  Distribution values;
  std::vector<double> sorted;
  for (int i = 0; i < 140000; ++i) {
    sorted.push_back(i < 70000 ? random.normal() : std::round(random.normal() * 10));
    values.add(sorted.back());
  }
  std::sort(sorted.begin(), sorted.end());
  for (const double percent : {0.0, 0.1, 33.0, 50.0, 99.9}) {
    const double position = percent / 100 * 139999;
    const auto rank = static_cast<std::size_t>(position);
    CHECK(values.percentile(percent) == std::lerp(sorted[rank], sorted[rank + 1], std::fmod(position, 1)));
  }
  CHECK(values.percentile(100) == sorted.back());
  for (const char* name : {"p", "p101", "p-1", "p1e1", "mode"}) CHECK_FALSE(is_statistic(name));
}

TEST_CASE("limits, blame and signals give the same exit status live and from the journal") {
  CHECK(status_of({.limits = {{"sample_time", "", -2, 2}, {"sample_time", "n", 5, 5}}}) == 0);
  CHECK(status_of({.limits = {{"sample_time", "p95", 1.79, 1.81}, {"sample_time", "stddev", 1.58, 1.59}}}) ==
        0);
  CHECK(status_of({.limits = {{"sample_time", "", -1.9, 2}}}) == 1);
  CHECK(status_of({.limits = {{"duration", "", {}, 50}}}) == 0);
  CHECK(status_of({.limits = {{"duration", "", {}, 49}}}) == 1);
  CHECK(status_of({.limits = {{"pressure", "", 0, {}}}}) == 1);
  CHECK(status_of({.limits = {{"pressure", "", 0, {}}}, .expected_failure = "limit_missed"}) == 0);
  CHECK(status_of({.expected_failure = "any"}) == 1);
  for (const Blame blame : {Blame::device, Blame::input, Blame::bench}) {
    CHECK(status_of({}, {.error = Failure{"code", "text", blame}}) == static_cast<int>(blame));
  }
  CHECK(status_of({}, {.aborted = true}, SIGTERM) == 143);
  CHECK(status_of({}, {.skip_reason = "nothing to do"}) == 1);
}

TEST_CASE("names that look like repeats stay unique") {
  SeededRandom random(3);
  for (int round = 0; round < 200; ++round) {
    UniqueNames names;
    std::set<std::string> given;
    for (int i = 0; i < 30; ++i) {
      std::string name = "a";
      for (auto marks = random.below(3); marks > 0; --marks) name += fmt::format("#{}", random.below(5));
      REQUIRE(given.insert(names.claim(name)).second);
    }
  }
}

TEST_CASE("a long run keeps few steps, yet counts all and shows each kind of failure") {
  const TempDir folder;
  Recorder recorder;
  recorder.begin_run({});
  recorder.begin_scenario({.name = "soak"});
  for (int i = 0; i < 30000; ++i) {
    recorder.begin_step({.name = "measure"});
    StepOutcome outcome{.duration = 1ms};
    if (i % 2 == 1) outcome.error = Failure{i == 29001 ? "rare" : "common", "text"};
    recorder.end_step(outcome);
  }
  recorder.end_scenario();
  const RunResult& run = recorder.end_run({});
  const std::size_t kept = run.scenarios.at(0).steps.size();
  CHECK(kept < 15000);
  CHECK_THAT(format_summary(run), Contains("15000 steps passed, 15000 failed") &&
                                      Contains("measure#29002: rare") &&
                                      Contains("and 14980 more in steps.csv"));
  write_report_json(run, folder / "report.json");
  CHECK_THAT(read_file(folder / "report.json", 1 << 26),
             Contains(fmt::format("\"steps_left_out\": {}", 30000 - kept)));
}

TEST_CASE("a folder that is taken over after the run's end does not get its reports") {
  const TempDir parent;
  const std::filesystem::path folder = parent / "out";
  make_output_folder(folder);
  Recorder recorder(folder);
  begin_sampling(recorder, {.name = "measure"});
  CHECK(finish(recorder, {}).verdict == Verdict::pass);
  std::filesystem::remove_all(folder);
  make_output_folder(folder);
  const Recorder other(folder);
  recorder.write_reports();
  CHECK(recorder.result().exit_status == 3);
  CHECK_THAT(content(parent / "out-rescued-1" / "samples.csv"), Contains("sample_time"));
  CHECK_FALSE(std::filesystem::exists(folder / "report.json"));
}

TEST_CASE("names stay text, and every report shows source and trust") {
  const TempDir folder;
  Recorder recorder(folder.path());
  begin_sampling(recorder,
                 {.name = "measure", .label = "=<\x1b\xff,", .limits = {{"sample_time", "", {}, 0}}},
                 {.untrusted = true});
  finish(recorder, {.duration = 1500ms});
  const std::string summary = format_summary(write_reports(folder.path()));
  CHECK_THAT(summary, !Contains("\x1b") && Contains("UNTRUSTED") && Contains("27.2") &&
                          Contains("a model's") && Contains("2 of 5 samples"));
  CHECK_THAT(
      content(folder / "samples.csv"),
      Contains("\nv1.0,\"'=<\\x1b\uFFFD,\",1,0.010000000,sample_time,-1,ms,virtual,untrusted,bench,,\n"));
  CHECK_THAT(content(folder / "steps.csv"), Contains(",fail,virtual,untrusted,1500,"));
  CHECK_THAT(content(folder / "junit.xml"),
             Contains("classname=\"cellbench.v1_0\" name=\"=&lt;\\x1b\uFFFD,\" time=\"1.500000\"") &&
                 Contains("<failure type=\"limit_missed\"") && Contains("UNTRUSTED"));
  const auto report = nlohmann::json::parse(content(folder / "report.json"));
  CHECK(report["untrusted"] == true);
  CHECK(report["scenarios"][0]["steps"][0]["metrics"]["sample_time"]["max"] == 2);
}

TEST_CASE("samples keep their device and tag through the journal, from step to step") {
  const TempDir folder;
  Recorder recorder(folder.path());
  begin_sampling(recorder, {.name = "first"});
  const OriginId tagged = recorder.declare_origin({"reader", "E004015800000001"});
  // The journal spells these two alike, and they must still take a number each.
  const OriginId odd = recorder.declare_origin({"=a,\xfe", ""});
  CHECK(recorder.declare_origin({"=a,\xff", ""}) == odd + 1);
  const OriginId meter = recorder.declare_origin({"dmm", ""});
  CHECK(recorder.declare_origin({}) == 0);
  recorder.end_step({});
  recorder.begin_step({.name = "second"});
  CHECK(recorder.declare_origin({"reader", "E004015800000001"}) == tagged);
  const MetricId id = recorder.declare_metric("t", "K");
  for (const OriginId origin : {meter, tagged, OriginId{0}, odd})
    recorder.add_sample(id, 0, 1s, 5, {}, origin);
  CHECK(code_of([&] { recorder.add_sample(id, 0, 1s, 5, {}, meter + 1); }) == "internal_error");
  finish(recorder, {});
  write_reports(folder.path());
  CHECK_THAT(
      content(folder / "samples.csv"),
      Catch::StartsWith(
          "scenario,step,iteration,time_s,metric,value,unit,source,quality,clock,device,tag\n") &&
          Catch::EndsWith(fmt::format("{0}dmm,\n{0}reader,E004015800000001\n{0},\n{0}\"'=a,\uFFFD\",\n",
                                      "v1.0,second,0,1.000000000,t,5,K,virtual,ok,bench,")));
}

TEST_CASE("a released journal is read, and a later format is refused by its number") {
  const TempDir folder;
  std::string journal = content("tests/release/0.1.0/results/passed/journal.jsonl");
  write_file(folder / journal_name, journal);
  CHECK(write_reports(folder.path()).verdict == Verdict::pass);
  CHECK_THAT(content(folder / "samples.csv"), Catch::EndsWith(",bench,,\n"));
  journal[journal.find('1')] = '3';
  write_file(folder / journal_name, journal);
  CHECK_THAT(error_of([&] { read_results(folder.path()); }), Contains("has format 3"));
}

TEST_CASE("samples reach the journal while a step blocks, and results are not overwritten unasked") {
  const TempDir folder;
  write_file(folder / "notes.txt", "mine");
  std::optional<Recorder> held(std::in_place, folder.path());
  Recorder& recorder = *held;
  begin_sampling(recorder, {.name = "measure"});
  for (int i = 0; i < 500 && read_results(folder.path()).scenarios.empty(); ++i)
    std::this_thread::sleep_for(20ms);
  recorder.sync();
  const RunResult cut = write_reports(folder.path());
  CHECK(cut.verdict == Verdict::aborted);
  CHECK(cut.scenarios.at(0).steps.at(0).metrics.at(0).summary.n == 5);
  CHECK(code_of([&] { prepare_output_folder(folder.path(), true); }) == "results_in_use");
  finish(recorder, {});
  // Its reports are still to be written.
  CHECK(code_of([&] { prepare_output_folder(folder.path(), true); }) == "results_in_use");
  held.reset();
  CHECK(code_of([&] { prepare_output_folder(folder.path(), false); }) == "results_exist");
  prepare_output_folder(folder.path(), true);
  CHECK_FALSE(std::filesystem::exists(folder / "report.json"));
  CHECK(content(folder / "notes.txt") == "mine");
}

TEST_CASE("a journal cut at any byte is read, and a changed byte is refused with its line") {
  const TempDir folder;
  Recorder recorder(folder.path());
  begin_sampling(recorder, {.name = "measure"});
  finish(recorder, {});
  const std::filesystem::path path = folder / journal_name;
  const std::string whole = content(path);
  SeededRandom random(2);
  for (std::size_t at = 0; at + 1 < whole.size(); ++at) {
    CAPTURE(at);
    const std::string head = whole.substr(0, at);
    const auto lines = std::count(head.begin(), head.end(), '\n');
    std::string damaged = whole;
    damaged[at] = static_cast<char>(damaged[at] ^ (1 + random.below(255)));
    write_file(path, damaged);
    CHECK_THAT(error_of([&] { read_results(folder.path()); }), Contains(fmt::format("jsonl:{}:", lines + 1)));
    if (lines == 0) continue;
    const std::string cut = head + std::string(random.below(2) * 4096, '\0');
    write_file(path, cut);
    const RunResult run = read_results(folder.path());
    CHECK(run.verdict == Verdict::aborted);
    CHECK(run.warnings.empty() == cut.ends_with('\n'));
  }
}
