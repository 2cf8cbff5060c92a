// junit.xml, as GitLab and Jenkins read it.
#include <algorithm>
#include <utility>

#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "reports/budget.hpp"
#include "reports/published.hpp"
#include "reports/spool.hpp"
#include "reports/text.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

/// GitLab refuses a file of 30 MB. Past the first size only a failure gets a case of its own, and past the
/// second nothing does.
constexpr std::size_t junit_detail_bytes = std::size_t{16} << 20;
constexpr std::size_t junit_failures_bytes = std::size_t{24} << 20;
constexpr std::size_t junit_text_bytes_max = 16384;

struct JunitTotals {
  std::uint64_t tests = 0;
  std::uint64_t failures = 0;
  std::uint64_t errors = 0;
  std::uint64_t skipped = 0;
  double seconds = 0;

  void add(const JunitCase& test) {
    ++tests;
    failures += test.verdict == Verdict::fail ? 1 : 0;
    errors += test.verdict >= Verdict::error ? 1 : 0;
    skipped += test.verdict == Verdict::skipped ? 1 : 0;
    seconds += to_seconds(test.time);
  }

  std::string attributes() const {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.6f}")", tests, failures,
                       errors, skipped, seconds);
  }
};

std::string junit_name(const std::string& name) { return shortened(name, junit_text_bytes_max); }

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

std::string junit_measurements(const StepResult& step) {
  std::string text;
  const auto line = [&](std::string_view words) { text.append(words).append("\n"); };
  if (!step.info.verifies.empty()) line("verifies: " + list_text(step.info.verifies, std::identity()));
  if (!step.info.arguments.empty())
    line("arguments: " + shortened(describe(step.info.arguments), junit_text_bytes_max / 16));
  if (step.untrusted) line(untrusted_notice);
  if (step.unverified) line(unverified_notice);
  if (step.finished && step.verdict != Verdict::skipped) {
    line(fmt::format("duration: {}{}, floor: {}, USB round trips: {}", describe(step.outcome.duration),
                     wall_clock_mark(step.outcome.wall_clock), describe(step.outcome.floor),
                     step.outcome.usb_round_trips));
    if (step.outcome.duration > Duration::zero()) line("budget: " + describe_shares(budget_of(step)));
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

/// Holds the suites until the totals that precede them are known.
class JunitDocument {
 public:
  explicit JunitDocument(const std::filesystem::path& path) : path_(path), spool_(path) {}

  void begin_suite(const std::string& classname, const std::string& file = "") {
    shared_attributes_ =
        fmt::format(R"(classname="{}")", markup_text(classnames_.claim(junit_name(classname))));
    if (!file.empty()) shared_attributes_ += fmt::format(R"( file="{}")", markup_text(junit_name(file)));
    case_names_ = {};
    suite_totals_ = {};
    suites_.push_back({.cases = spool_.size()});
  }

  void add_case(const JunitCase& test) {
    totals_.add(test);
    suite_totals_.add(test);
    // GitLab drops a case whose names repeat, so they must differ as they are written.
    spool_.append(
        fmt::format("    <testcase {} name=\"{}\" time=\"{:.6f}\">\n{}      <system-out>{}</system-out>\n    "
                    "</testcase>\n",
                    shared_attributes_, markup_text(case_names_.claim(printable(junit_name(test.name)))),
                    to_seconds(test.time), junit_outcome(test), junit_body(test.output)));
  }

  void end_suite(const std::string& name, const std::string& started, const KeyValues& properties = {}) {
    spool_.append("  </testsuite>\n");
    suites_.back().opening = spool_.size();
    spool_.append(fmt::format("  <testsuite name=\"{}\" {} timestamp=\"{}\">\n    <properties>\n",
                              markup_text(junit_name(name)), suite_totals_.attributes(),
                              markup_text(started)));
    for (const auto& [key, value] : properties) {
      spool_.append(
          fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", markup_text(key), markup_text(value)));
    }
    spool_.append("    </properties>\n");
    suites_.back().end = spool_.size();
  }

  std::uint64_t size() const { return spool_.size(); }

  void write(const std::string& name) const {
    AtomicFile file(path_);
    file.write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    file.write(fmt::format("<testsuites name=\"{}\" {}>\n", markup_text(name), totals_.attributes()));
    for (const SuiteText& suite : suites_) {
      spool_.copy(suite.opening, suite.end, file);
      spool_.copy(suite.cases, suite.opening, file);
    }
    file.write("</testsuites>\n");
    file.commit();
  }

 private:
  /// Three places in the spool.
  struct SuiteText {
    std::uint64_t cases = 0;
    std::uint64_t opening = 0;
    std::uint64_t end = 0;
  };

  std::filesystem::path path_;
  Spool spool_;
  std::vector<SuiteText> suites_;
  JunitTotals totals_;
  JunitTotals suite_totals_;
  UniqueNames classnames_;
  UniqueNames case_names_;
  std::string shared_attributes_;
};

/// One case for all that has no room for its own, with the worst of the verdicts.
struct FoldedCases {
  JunitCase test{.name = "(further steps)", .skip_reason = "see steps.csv"};
  Tally steps;
  bool untrusted = false;

  void include(Verdict verdict, const std::optional<Failure>& error) {
    if (verdict <= test.verdict) return;
    test.verdict = verdict;
    test.error = error;
  }

  void add(const StepResult& step) {
    include(step.verdict, step.error);
    steps.add(step.verdict);
    // Each scenario's time fits, but that of many together need not.
    test.time += std::min(step.outcome.duration, Duration::max() - std::max(test.time, Duration::zero()));
    untrusted = untrusted || step.untrusted;
  }
};

class JunitReport final : public ReportWriter {
 public:
  explicit JunitReport(const std::filesystem::path& path) : document_(path) {}

  void run_began(const RunResult& run) override { run_ = &run; }

  void scenario_began(const ScenarioResult& scenario) override {
    full_ = full_ || document_.size() >= junit_failures_bytes;
    if (full_) return;
    // Jenkins takes all before the last dot for a package, and sweep values hold dots.
    std::string leaf = printable(scenario.id);
    std::replace(leaf.begin(), leaf.end(), '.', '_');
    document_.begin_suite("cellbench." + leaf, scenario.info.file);
  }

  void step_ended(const ScenarioResult&, const StepResult& step) override {
    if (document_.size() >= (step.error ? junit_failures_bytes : junit_detail_bytes)) return rest_.add(step);
    document_.add_case({step.id, step.verdict, step.error, step.outcome.skip_reason, step.outcome.duration,
                        preface(*run_, step.source) + junit_measurements(step)});
  }

  void scenario_ended(const ScenarioResult& scenario) override {
    const std::optional<Failure>& error = scenario.error;
    if (full_) {
      if (error) rest_.include(verdict_of(*error), error);
      return;
    }
    if (rest_.steps.total() > 0) add_rest(*run_, scenario.source);
    if (error || scenario.tally.total() == 0) {
      const std::string& reason = scenario.info.skip_reason;
      document_.add_case({.name = "(scenario)",
                          .verdict = error ? verdict_of(*error) : Verdict::skipped,
                          .error = error,
                          .skip_reason = reason.empty() ? "no step ran" : reason,
                          .output = preface(*run_, scenario.source)});
    }
    end_suite(*run_, scenario.id, scenario.source, scenario.untrusted, scenario.info.description);
  }

  void finish(const RunResult& run) override {
    if (full_) {
      document_.begin_suite("cellbench.(further scenarios)");
      add_rest(run, run.info.source);
      end_suite(run, "(further scenarios)", run.info.source, run.untrusted);
    }
    // Without this case, a run that failed between steps or ran nothing would look green.
    if (run.error) {
      document_.begin_suite("cellbench.(run)");
      document_.add_case({.name = "(run)",
                          .verdict = run.verdict,
                          .error = run.error,
                          .output = preface(run, run.info.source)});
      end_suite(run, "(run)", run.info.source, run.untrusted);
    }
    document_.write(fmt::format("cellbench ({})", to_string(run.info.source)));
  }

 private:
  static std::string preface(const RunResult& run, Source source) {
    const bool is_on_other_clock = run.simulated_time && source < Source::virtual_bench;
    // GitLab shows no properties, so each case repeats the run's meta.
    return fmt::format("source: {}. {}\n{}", to_string(source),
                       is_on_other_clock ? simulated_clock_notice : source_notice(source, run.simulated_time),
                       run.info.meta.empty() ? "" : "meta: " + describe(run.info.meta) + '\n');
  }

  void add_rest(const RunResult& run, Source source) {
    rest_.test.output =
        fmt::format("{}This case has the worst verdict of: {}. See steps.csv.\n{}", preface(run, source),
                    rest_.steps.describe("step"), rest_.untrusted ? untrusted_notice : "");
    document_.add_case(std::exchange(rest_, {}).test);
  }

  void end_suite(const RunResult& run, const std::string& name, Source source, bool untrusted,
                 const std::string& description = "") {
    KeyValues properties{{"source", std::string(to_string(source))},
                         {"seed", std::to_string(run.info.seed)},
                         {"untrusted", untrusted ? "true" : "false"}};
    if (!description.empty()) properties.emplace_back("description", junit_name(description));
    for (const auto& [key, value] : run.info.meta) properties.emplace_back("meta." + key, value);
    document_.end_suite(name, run.info.started, properties);
  }

  JunitDocument document_;
  const RunResult* run_ = nullptr;  ///< It lasts until the run has ended.
  FoldedCases rest_;
  bool full_ = false;  ///< Further scenarios share one suite.
};

}  // namespace

void write_junit(const std::string& suite, const std::vector<JunitCase>& cases,
                 const std::filesystem::path& path) {
  JunitDocument document(path);
  document.begin_suite(suite);
  for (const JunitCase& test : cases) document.add_case(test);
  document.end_suite(suite, date_text(wall_ms()));
  document.write(suite);
}

std::unique_ptr<ReportWriter> junit_writer(const std::filesystem::path& path) {
  return std::make_unique<JunitReport>(path);
}

}  // namespace cellbench::reports
