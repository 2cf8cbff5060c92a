#include <charconv>

#include "daemon/cli/command.hpp"
#include "daemon/cli/output_options.hpp"
#include "reports/compare/compare.hpp"

namespace cellbench::cli {
namespace {

/// The number that `text` starts with, and what follows it, without spaces.
std::pair<double, std::string> leading_number(std::string text) {
  std::erase(text, ' ');
  double number = -1;
  const char* rest = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
  return {number, rest};
}

reports::CompareOptions compare_options(const Arguments& arguments) {
  reports::CompareOptions options{.metrics = arguments.list("--metric"),
                                  .mixed_sources = arguments.has("--mixed-sources"),
                                  .allow_missing = arguments.has("--allow-missing"),
                                  .strict = arguments.has("--strict")};
  options.min_samples = arguments.integer("--min-samples", options.min_samples, 2, UINT32_MAX);
  if (arguments.has("--alpha")) {
    const auto [alpha, rest] = leading_number(arguments.text("--alpha"));
    const bool valid = rest.empty() && alpha > 0 && alpha < 1;
    if (!valid)
      fail(errors::bad_usage, "--alpha takes a number between 0 and 1, such as 0.01; not '{}'",
           arguments.text("--alpha"));
    options.alpha = alpha;
  }
  if (arguments.has("--min-effect")) {
    constexpr double percent_max = 1e6;
    const auto [percent, rest] = leading_number(arguments.text("--min-effect"));
    // Without the sign, 0.02 could mean 2 %.
    const bool valid = rest == "%" && percent >= 0 && percent <= percent_max;
    if (!valid)
      fail(errors::bad_usage, "--min-effect takes a percentage with its sign, such as 2.5%; not '{}'",
           arguments.text("--min-effect"));
    options.min_effect_percent = percent;
  }
  options.max_drift_k = arguments.quantity("--max-drift", engine::Dimension::temperature_difference, "K");
  if (options.max_drift_k.value_or(0) < 0)
    fail(errors::bad_usage, "--max-drift holds either way, so give it without a sign, as in 0.5K");
  return options;
}

int compare_folders(const Arguments& arguments) {
  const std::string json_path = arguments.text("--json");
  const std::string markdown_path = arguments.text("--markdown");
  if (json_path == "-" && markdown_path == "-") {
    fail(errors::bad_usage,
         "only one of --json and --markdown can go to standard output. Name a file for the other.");
  }
  const reports::Comparison comparison =
      reports::compare(arguments.text("BASE"), arguments.text("NEW"), compare_options(arguments));
  const bool all = arguments.has("--all");
  std::string shown = reports::comparison_text(comparison, all);
  if (!json_path.empty()) deliver(json_path, reports::comparison_json(comparison), shown);
  if (!markdown_path.empty()) deliver(markdown_path, reports::comparison_markdown(comparison, all), shown);
  std::fputs(shown.c_str(), stdout);
  return comparison.exit_status;
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .summary = "Test a run against a baseline for regressions",
      .details =
          "Steps pair by name, position and sweep point. A metric regresses when it is worse by the least\n"
          "effect and a Mann-Whitney U test, corrected for the number of metrics, rules out chance.\n"
          "Exit status 1: a regression, or NEW failed or lacks a step of BASE.\n\n"
          "Example:  cellbench compare results/main results/branch --min-effect 2% --markdown compare.md",
      .options = {{"BASE", "", "The baseline's result folder", true},
                  {"NEW", "", "The result folder to judge", true},
                  {"--min-effect", "PERCENT", "The least change that counts (default: 1%)"},
                  {"--max-drift", "KELVIN", "Fail if a temperature moves further, such as 0.5K"},
                  {"--alpha", "P", "The chance of a false alarm, over all metrics (default: 0.01)"},
                  {"--min-samples", "N", "With fewer on either side, a metric is inconclusive (default: 9)"},
                  {"--metric", "PATTERN", "Only metrics with this name; * and ? are wildcards", false, true},
                  {"--mixed-sources", "", "Compare even a virtual run with a hardware one"},
                  {"--allow-missing", "", "Do not fail on steps and metrics that NEW lacks"},
                  {"--strict", "", "Fail an inconclusive comparison too"},
                  {"--all", "", "List every metric"},
                  {"--json", "FILE", "Write JSON too; - for standard output"},
                  {"--markdown", "FILE", "Write Markdown too; - for standard output"}},
      .run = compare_folders};
}

}  // namespace cellbench::cli
