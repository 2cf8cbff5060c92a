// report.json.
#include "reports/budget.hpp"
#include "reports/json_writer.hpp"
#include "reports/published.hpp"
#include "reports/spool.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

constexpr std::uint64_t report_schema = 1;
/// Down to a step's metrics, which get a line each.
constexpr std::size_t report_indented_depth = 6;
/// A scenario file that makes more steps lists only those that the results keep. Release 0.1.0 made no more.
constexpr std::uint64_t listed_steps_max = 200'000;

std::string_view blame_name(Blame blame) {
  return blame == Blame::device ? "device" : blame == Blame::input ? "input" : "bench";
}

void report_failure(JsonWriter& json, std::string_view key, const std::optional<Failure>& failure) {
  if (!failure) return;
  json.begin_object(key).add("code", failure->code).add("message", failure->message);
  json.add("blame", blame_name(failure->blame)).end();
}

void report_counts(JsonWriter& json, const Tally& tally) {
  json.begin_object("counts");
  for (const Verdict verdict :
       {Verdict::pass, Verdict::fail, Verdict::error, Verdict::aborted, Verdict::skipped})
    json.add(to_string(verdict), tally.of(verdict));
  json.end();
}

void report_tags(JsonWriter& json, const std::vector<TagResult>& tags) {
  if (tags.empty()) return;
  json.begin_array("tag_verdicts");
  for (const TagResult& tag : tags) {
    json.begin_object().add("device", tag.origin.device).add("uid", tag.origin.tag);
    json.add_if_set("name", tag.origin.tag_name).add("verdict", to_string(tag.verdict));
    report_failure(json, "error", tag.error);
    json.add_if_set("skip_reason", tag.skip_reason).end();
  }
  json.end();
}

JsonWriter& report_origin(JsonWriter& json, const Origin& origin) {
  return json.add_if_set("device", origin.device)
      .add_if_set("tag", origin.tag)
      .add_if_set("tag_name", origin.tag_name);
}

void report_metric(JsonWriter& json, const MetricResult& metric) {
  const Summary& summary = metric.summary;
  json.begin_object(metric.name).add("unit", metric.unit).add("n", summary.n).add("min", summary.min);
  json.add("median", summary.median).add("mean", summary.mean).add("p95", summary.p95);
  json.add("p99", summary.p99).add("max", summary.max).add("stddev", summary.stddev);
  json.add("unverified", metric.unverified).add("untrusted", metric.untrusted).add("invalid", metric.invalid);
  json.add("wall_clock", metric.traits.wall_clock).add("better", to_string(direction(metric)));
  if (!metric.by_tag.empty()) {
    json.begin_array("by_tag");
    for (const OriginSummary& tag : metric.by_tag) {
      report_origin(json.begin_object(), tag.origin).add("n", tag.n).add("min", tag.min);
      json.add("mean", tag.mean).add("max", tag.max).end();
    }
    json.end();
  }
  json.end();
}

void report_limit(JsonWriter& json, const LimitResult& result) {
  const Limit& limit = result.limit;
  json.begin_object().add("metric", limit.metric);
  json.add("statistic", limit.statistic.empty() ? "each" : limit.statistic).add("unit", result.unit);
  json.add("min", limit.min).add("max", limit.max).add_if_set("marginal_min", limit.marginal_min);
  json.add_if_set("marginal_max", limit.marginal_max).add("observed", result.observed);
  json.add("verdict", result.passed ? "pass" : "fail").add("marginal", result.marginal);
  report_origin(json, result.origin).add("margin", result.margin()).add("message", result.message).end();
}

void report_checks(JsonWriter& json, const RunResult& run) {
  json.begin_array("checks");
  for (const Check& check : run.checks) {
    json.begin_object().add("scenario", run.scenarios[check.scenario].info.name).add("step", check.step);
    json.add_if_set("requirement", check.requirement).add("verdict", to_string(check.verdict()));
    report_counts(json, check.tally);
    json.add_if_set("expected_failure", check.expected_failure).add_if_set("point", check.point);
    if (check.limit) report_limit(json.key("limit"), *check.limit);
    report_failure(json, "failure", check.failure);
    json.add_if_set("findings", check.findings).end();
  }
  json.end().add_if_set("checks_left_out", !run.has_all_checks);
}

/// What the journal never learnt is null, not 0.
void report_times(JsonWriter& json, const StepResult& step) {
  const StepOutcome& outcome = step.outcome;
  const auto known = [&](std::string_view key, double value) {
    json.add(key, step.finished ? std::optional(value) : std::nullopt);
  };
  json.add("start_ms", to_ms(step.info.start)).add("duration_ms", to_ms(outcome.duration));
  known("floor_ms", to_ms(outcome.floor));
  known("host_ms", to_ms(outcome.host));
  known("usb_round_trips", static_cast<double>(outcome.usb_round_trips));
  known("exchanges", static_cast<double>(outcome.exchanges));
  json.begin_object("budget_ms");
  const TimeBudget budget = budget_of(step);
  for (std::size_t i = 0; i < budget_parts.size(); ++i) known(budget_parts[i].key, budget.parts[i]);
  json.end().add("wall_clock", outcome.wall_clock);
}

void report_published(JsonWriter& json, const StepResult& step) {
  if (const std::optional<Reference> time = published_time(step)) {
    json.begin_object("published").add("ms", time->figure->value).add("spread_ms", time->figure->spread);
    json.add("per", time->per_sample() ? "sample" : "step").add("citation", citation_of(*time->figure)).end();
  }
  json.begin_array("published_figures");
  for (const auto& [figure, metric] : references_of(step)) {
    json.begin_object().add("key", figure->key).add("metric", metric).add("value", figure->value);
    json.add("spread", figure->spread).add("unit", figure->unit).add("citation", citation_of(*figure)).end();
  }
  json.end();
}

void report_step(JsonWriter& json, const StepResult& step) {
  json.begin_object().add("name", step.info.name).add("id", step.id).add_if_set("label", step.info.label);
  json.add("verdict", to_string(step.verdict)).add("source", to_string(step.source));
  report_failure(json, "error", step.error);
  report_failure(json, "expected_failure", step.expected);
  if (step.verdict == Verdict::skipped) json.add("skip_reason", step.outcome.skip_reason);
  json.add("untrusted", step.untrusted).add("unverified", step.unverified).add("marginal", step.marginal);
  json.add_if_set("verifies", step.info.verifies);
  json.add_object("arguments", step.info.arguments).add_object("sweep", step.info.sweep);
  report_times(json, step);
  report_published(json, step);
  report_tags(json, step.tag_verdicts);
  json.begin_object("metrics");
  for (const MetricResult& metric : step.metrics) report_metric(json, metric);
  json.end().begin_array("limits");
  for (const LimitResult& limit : step.limits) report_limit(json, limit);
  json.end().begin_object("facts");
  for (const Fact& fact : step.facts) json.add(fact.name, fact.value);
  json.end().add("warnings", step.warnings).end();
}

void report_scenario_head(JsonWriter& json, const ScenarioResult& scenario) {
  const ScenarioInfo& info = scenario.info;
  json.add("name", info.name)
      .add("id", scenario.id)
      .add("file", info.file)
      .add_if_set("description", info.description);
  json.add("verdict", to_string(scenario.verdict));
  report_failure(json, "error", scenario.error);
  report_tags(json, scenario.tag_verdicts);
  json.add_if_set("skip_reason", info.skip_reason).add("untrusted", scenario.untrusted);
  json.add("duration_ms", to_ms(scenario.duration)).add_object("parameters", info.parameters);
  json.add_object("sweep", info.sweep).add("tags", info.tags).add("warnings", scenario.warnings);
  report_counts(json, scenario.tally);
}

void report_run_head(JsonWriter& json, const RunResult& run) {
  json.add("schema", report_schema).add("verdict", to_string(run.verdict));
  json.add("source", to_string(run.info.source)).add("seed", run.info.seed);
  json.add("exit_status", run.exit_status);
  report_failure(json, "error", run.error);
  if (run.outcome.signal != 0) json.add("signal", run.outcome.signal);
  json.add("untrusted", run.untrusted).add("finished", run.finished).add("version", run.info.version);
  json.add("started", run.info.started);
  json.add("wall_ms", run.finished ? std::optional(to_ms(run.outcome.wall_time)) : std::nullopt);
  json.add_object("bench", run.info.bench).add_object("meta", run.info.meta).add("warnings", run.warnings);
  report_counts(json, run.tally);
  report_checks(json, run);
}

/// Gives a writer that stands where a scenario begins.
JsonWriter writer_at_scenario(bool is_first) {
  JsonWriter json(report_indented_depth);
  json.begin_object().begin_array("scenarios");
  if (!is_first) json.begin_object().end();
  json.take();
  return json;
}

/// Gives a writer that stands where a scenario's first step begins.
JsonWriter writer_at_steps() {
  JsonWriter json = writer_at_scenario(true);
  json.begin_object().begin_array("steps").take();
  return json;
}

/// All of a scenario that precedes its first step.
std::string scenario_opening(const ScenarioResult& scenario, bool is_first) {
  JsonWriter json = writer_at_scenario(is_first);
  report_scenario_head(json.begin_object(), scenario);
  return json.begin_array("steps").take();
}

/// Writes the rest of a scenario from the steps that it has kept.
void write_kept_steps(AtomicFile& file, const ScenarioResult& scenario) {
  JsonWriter json = writer_at_steps();
  for (const StepResult& step : scenario.steps) {
    report_step(json, step);
    file.write(json.take());
  }
  file.write(
      json.end().add_if_set("steps_left_out", scenario.tally.total() - scenario.steps.size()).end().take());
}

template <typename WriteScenario>
void write_run(const RunResult& run, const std::filesystem::path& path, WriteScenario write_scenario) {
  AtomicFile file(path);
  JsonWriter json(report_indented_depth);
  report_run_head(json.begin_object(), run);
  file.write(json.begin_array("scenarios").take());
  for (std::size_t i = 0; i < run.scenarios.size(); ++i) {
    write_scenario(file, i);
    json.begin_object().end().take();
  }
  file.write(json.end().end().take() + '\n');
  file.commit();
}

/// A verdict precedes the steps that it follows from, so their text waits in a spool.
class ReportJson final : public ReportWriter {
 public:
  explicit ReportJson(const std::filesystem::path& path) : path_(path), spool_(path) {}

  void scenario_began(const ScenarioResult& scenario) override {
    const ScenarioInfo& info = scenario.info;
    // A file that is given twice starts with the same point again.
    if (file_steps_.empty() || info.sweep.empty() || info.file != file_ || info.sweep == first_point_) {
      file_steps_.push_back(0);
      file_ = info.file;
      first_point_ = info.sweep;
    }
    texts_.push_back({.file = file_steps_.size() - 1, .steps = spool_.size()});
    json_ = writer_at_steps();
  }

  void step_ended(const ScenarioResult&, const StepResult& step) override {
    if (++file_steps_.back() > listed_steps_max) return;
    report_step(json_, step);
    spool_.append(json_.take());
  }

  void scenario_ended(const ScenarioResult& scenario) override {
    spool_.append(json_.end().end().take());
    texts_.back().opening = spool_.size();
    spool_.append(scenario_opening(scenario, texts_.size() == 1));
    texts_.back().end = spool_.size();
  }

  void finish(const RunResult& run) override {
    write_run(run, path_, [&](AtomicFile& file, std::size_t index) {
      const ScenarioText& text = texts_[index];
      spool_.copy(text.opening, text.end, file);
      if (file_steps_[text.file] > listed_steps_max) return write_kept_steps(file, run.scenarios[index]);
      spool_.copy(text.steps, text.opening, file);
    });
  }

 private:
  /// An index into `file_steps_`, and three places in the spool.
  struct ScenarioText {
    std::size_t file = 0;
    std::uint64_t steps = 0;
    std::uint64_t opening = 0;
    std::uint64_t end = 0;
  };

  std::filesystem::path path_;
  Spool spool_;
  JsonWriter json_;
  std::vector<ScenarioText> texts_;
  std::vector<std::uint64_t> file_steps_;  ///< How many steps each scenario file has made.
  std::string file_;
  KeyValues first_point_;
};

}  // namespace

std::unique_ptr<ReportWriter> report_json_writer(const std::filesystem::path& path) {
  return std::make_unique<ReportJson>(path);
}

void write_report_json(const RunResult& run, const std::filesystem::path& path) {
  write_run(run, path, [&](AtomicFile& file, std::size_t index) {
    file.write(scenario_opening(run.scenarios[index], index == 0));
    write_kept_steps(file, run.scenarios[index]);
  });
}

}  // namespace cellbench::reports
