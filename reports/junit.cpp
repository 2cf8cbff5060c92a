// junit.xml, as GitLab and Jenkins read it.
#include <algorithm>

#include "hil_adapters/base/host_time.hpp"
#include "reports/budget.hpp"
#include "reports/published.hpp"
#include "reports/text.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

/// GitLab refuses a file of 30 MB. Past this size, the rest of each scenario becomes one case.
constexpr std::size_t junit_detail_bytes = std::size_t{16} << 20;
constexpr std::size_t junit_text_bytes_max = 16384;

struct JunitTotals {
  std::uint64_t tests = 0;
  std::uint64_t failures = 0;
  std::uint64_t errors = 0;
  std::uint64_t skipped = 0;
  Duration time{};

  void add(const JunitCase& test) {
    ++tests;
    failures += test.verdict == Verdict::fail ? 1 : 0;
    errors += test.verdict >= Verdict::error ? 1 : 0;
    skipped += test.verdict == Verdict::skipped ? 1 : 0;
    time += test.time;
  }

  std::string attributes() const {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.6f}")", tests, failures,
                       errors, skipped, to_seconds(time));
  }
};

std::string junit_body(std::string_view text) {
  // In a user's text, this marker would make the CI server attach a file.
  constexpr std::string_view marker = "[[ATTACHMENT|";
  std::string body = markup_text(text.substr(0, junit_text_bytes_max), Newlines::keep);
  for (std::size_t at = body.find(marker); at != std::string::npos; at = body.find(marker, at)) {
    body.insert(at + 1, " ");
  }
  return text.size() > junit_text_bytes_max ? body + "\n(cut short: report.json has the rest)" : body;
}

/// GitLab shows only the body, and Jenkins leads with the message.
std::string junit_outcome(const JunitCase& test) {
  if (test.verdict == Verdict::pass) return "";
  const char* element = test.verdict == Verdict::skipped ? "skipped"
                        : test.verdict == Verdict::fail  ? "failure"
                                                         : "error";
  const std::string& reason = test.error ? test.error->message : test.skip_reason;
  std::string message = reason.substr(0, junit_text_bytes_max);
  std::replace(message.begin(), message.end(), '\n', ' ');
  const std::string type = test.error ? fmt::format(R"( type="{}")", markup_text(test.error->code)) : "";
  return fmt::format("      <{0}{1} message=\"{2}\">{3}</{0}>\n", element, type, markup_text(message),
                     junit_body(test.error ? describe(*test.error) : reason));
}

std::string junit_measurements(const StepResult& step, Source source) {
  std::string text;
  const auto line = [&](std::string_view words) { text.append(words).append("\n"); };
  if (step.untrusted) line(untrusted_notice);
  if (step.unverified) line(unverified_notice);
  if (step.finished && step.verdict != Verdict::skipped) {
    line(fmt::format("duration: {}{}, floor: {}, USB round trips: {}", describe(step.outcome.duration),
                     wall_clock_mark(step.outcome.wall_clock), describe(step.outcome.floor),
                     step.outcome.usb_round_trips));
    if (step.outcome.duration > Duration::zero()) line("budget: " + describe_shares(budget_of(step, source)));
  }
  for (const auto& [figure, metric] : references_of(step)) {
    line(fmt::format("{}, published for other hardware: {}", metric, to_string(*figure)));
  }
  if (step.expected) line("failed as expected: " + describe(*step.expected));
  for (const MetricResult& metric : step.metrics) line(describe(metric));
  for (const LimitResult& limit : step.limits) line((limit.passed ? "met: " : "missed: ") + limit.message);
  for (const std::string& warning : step.warnings) line("warning: " + warning);
  for (const Fact& fact : step.facts) line(describe(fact));
  return text;
}

class JunitDocument {
 public:
  /// Each case's output starts with `preface`.
  explicit JunitDocument(std::string preface = "") : preface_(std::move(preface)) {}

  void begin_suite(const std::string& classname, const std::string& file = "") {
    shared_attributes_ = fmt::format(R"(classname="{}")", markup_text(classnames_.claim(classname)));
    if (!file.empty()) shared_attributes_ += fmt::format(R"( file="{}")", markup_text(file));
    case_names_ = {};
    suite_totals_ = {};
  }

  void add_case(const JunitCase& test) {
    totals_.add(test);
    suite_totals_.add(test);
    // GitLab drops a case whose names repeat, so they must differ as they are written.
    cases_ += fmt::format("    <testcase {} name=\"{}\" time=\"{:.6f}\">\n{}", shared_attributes_,
                          markup_text(case_names_.claim(printable(test.name))), to_seconds(test.time),
                          junit_outcome(test));
    cases_ += fmt::format("      <system-out>{}{}</system-out>\n    </testcase>\n", preface_,
                          junit_body(test.output));
  }

  void end_suite(const std::string& name, const std::string& started, const KeyValues& properties = {}) {
    suites_ += fmt::format("  <testsuite name=\"{}\" {} timestamp=\"{}\">\n    <properties>\n",
                           markup_text(name), suite_totals_.attributes(), markup_text(started));
    for (const auto& [key, value] : properties)
      suites_ += fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", key, markup_text(value));
    suites_.append("    </properties>\n").append(cases_).append("  </testsuite>\n");
    cases_.clear();
  }

  std::size_t size() const { return suites_.size() + cases_.size(); }

  void write(const std::string& name, const std::filesystem::path& path) const {
    AtomicFile file(path);
    file.write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    file.write(fmt::format("<testsuites name=\"{}\" {}>\n", markup_text(name), totals_.attributes()));
    file.write(suites_);
    file.write("</testsuites>\n");
    file.commit();
  }

 private:
  std::string preface_;
  JunitTotals totals_;
  JunitTotals suite_totals_;
  UniqueNames classnames_;
  UniqueNames case_names_;
  std::string shared_attributes_;
  std::string cases_;
  std::string suites_;
};

void add_junit_cases(JunitDocument& document, const ScenarioResult& scenario, Source source) {
  JunitCase rest{.name = "(further steps)", .skip_reason = "see steps.csv"};
  std::uint64_t folded = 0;
  for (const StepResult& step : scenario.steps) {
    if (document.size() < junit_detail_bytes) {
      document.add_case({step.id, step.verdict, step.error, step.outcome.skip_reason, step.outcome.duration,
                         junit_measurements(step, source)});
      continue;
    }
    ++folded;
    rest.time += step.outcome.duration;
    if (step.verdict > rest.verdict) rest.error = step.error;
    rest.verdict = std::max(rest.verdict, step.verdict);
  }
  rest.output = fmt::format("{} steps, with the worst of their verdicts: see steps.csv.\n{}", folded,
                            scenario.untrusted ? untrusted_notice : "");
  if (folded > 0) document.add_case(rest);
  if (const std::optional<Failure>& error = scenario.error) {
    document.add_case({"(scenario)", error->blame == Blame::device ? Verdict::fail : Verdict::error, error});
  } else if (scenario.steps.empty()) {
    const std::string& reason = scenario.info.skip_reason;
    document.add_case({.name = "(scenario)", .skip_reason = reason.empty() ? "no step ran" : reason});
  }
}

}  // namespace

void write_junit(const std::string& suite, const std::vector<JunitCase>& cases,
                 const std::filesystem::path& path) {
  JunitDocument document;
  document.begin_suite(suite);
  for (const JunitCase& test : cases) document.add_case(test);
  document.end_suite(suite, date_text(wall_ms()));
  document.write(suite, path);
}

void write_junit(const RunResult& run, const std::filesystem::path& path) {
  const std::string source(to_string(run.info.source));
  JunitDocument document(fmt::format("source: {}. {}\n", source, source_notice(run.info.source)));
  const auto end_suite = [&](const std::string& name, bool untrusted) {
    document.end_suite(name, run.info.started,
                       {{"source", source},
                        {"seed", std::to_string(run.info.seed)},
                        {"untrusted", untrusted ? "true" : "false"}});
  };
  for (const ScenarioResult& scenario : run.scenarios) {
    // Jenkins takes all before the last dot for a package, and sweep values hold dots.
    std::string leaf = printable(scenario.id);
    std::replace(leaf.begin(), leaf.end(), '.', '_');
    document.begin_suite("cellbench." + leaf, scenario.info.file);
    add_junit_cases(document, scenario, run.info.source);
    end_suite(scenario.id, scenario.untrusted);
  }
  // Without this case, a run that failed between steps or ran nothing would look green.
  if (run.error) {
    document.begin_suite("cellbench.(run)");
    document.add_case({"(run)", run.verdict, run.error});
    end_suite("(run)", run.untrusted);
  }
  document.write("cellbench (" + source + ")", path);
}

}  // namespace cellbench::reports
