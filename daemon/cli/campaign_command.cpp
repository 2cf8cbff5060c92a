#include "daemon/cli/campaign_command.hpp"

#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/files.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/faults/campaign/workers.hpp"

namespace cellbench::cli {
namespace {

constexpr std::uint64_t campaign_runs_default = 1000;
constexpr std::uint64_t campaign_runs_max = 1'000'000'000'000;
constexpr std::uint64_t campaign_jobs_max = 512;

void refuse_beside(const Arguments& arguments, std::string_view mode,
                   std::initializer_list<const char*> options) {
  for (const char* const option : options) {
    if (arguments.has(option))
      fail(errors::bad_usage, "{} has no effect with {}. Leave it out.", option, mode);
  }
}

std::vector<faults::Kind> chosen_kinds(const Arguments& arguments) {
  const std::vector<std::string> wanted = arguments.list("--kind");
  std::vector<faults::Kind> kinds;
  std::vector<std::string> names;
  for (const faults::KindInfo& each : faults::all_kinds()) {
    names.emplace_back(each.name);
    if (wanted.empty() || std::ranges::count(wanted, each.name) != 0) kinds.push_back(each.kind);
  }
  for (const std::string& name : wanted) {
    if (faults::kind_named(name)) continue;
    fail(errors::bad_usage, "--kind: unknown fault {}. {}", engine::quote(name),
         engine::suggestion(name, names, "kinds"));
  }
  return kinds;
}

void read_shard(const std::string& text, campaign::Settings& settings) {
  const char* const end = text.data() + text.size();
  const auto first = std::from_chars(text.data(), end, settings.shard);
  if (first.ec == std::errc() && first.ptr != end && *first.ptr == '/') {
    const auto second = std::from_chars(first.ptr + 1, end, settings.shard_count);
    if (second.ec == std::errc() && second.ptr == end && settings.shard >= 1 &&
        settings.shard <= settings.shard_count && settings.shard_count <= campaign::shards_max) {
      return;
    }
  }
  fail(errors::bad_usage, "--shard takes I/N, such as 2/8, with I from 1 to N and N up to {}; not {}.",
       campaign::shards_max, engine::quote(text));
}

void show_campaign_progress(std::uint64_t done, std::uint64_t total) {
  constexpr std::uint64_t interval = 200;
  if (done == total) {
    std::fputs("\r\033[K", stderr);
  } else if (done % interval == 0) {
    std::fputs(fmt::format("\r{} of {} runs", done, total).c_str(), stderr);
  }
}

std::filesystem::path campaign_folder(const Arguments& arguments) {
  std::filesystem::path folder = chosen_folder(arguments);
  campaign::prepare_folder(folder, arguments.has("--overwrite"));
  return folder;
}

int merge_campaign(const Arguments& arguments) {
  refuse_beside(
      arguments, "--merge",
      {"--runs", "--no-walk", "--kind", "--jobs", "--shard", "--replay", "--seed", "--set", "--bench"});
  campaign::Result whole;
  for (const std::string& part : arguments.list("SCENARIO"))
    merge_into(whole, campaign::read_result(part), part);
  std::uint64_t missing = 1;
  while (whole.shards.contains(missing)) ++missing;
  if (missing <= whole.identity.shard_count) {
    fail(errors::bad_usage,
         "only {} of {} shards are named; the first that is missing is {}. Run it with --shard {}/{}.",
         whole.shards.size(), whole.identity.shard_count, missing, missing, whole.identity.shard_count);
  }
  return publish_campaign(whole, campaign_folder(arguments));
}

int replay_campaign(const campaign::Subject& subject, const Arguments& arguments) {
  refuse_beside(arguments, "--replay",
                {"--runs", "--no-walk", "--kind", "--jobs", "--shard", "--out", "--overwrite"});
  const campaign::Outcome outcome = campaign::replay(subject, chosen_seed(arguments), stop_on_signals());
  if (outcome.failed != campaign::Check::none) {
    fmt::print("fail: {}; {}\n", to_string(outcome.failed), outcome.detail.get());
    return static_cast<int>(Blame::device);
  }
  if (!outcome.error.get().empty())
    fmt::print("The run ends with {}: {}\n", outcome.error.get(), outcome.detail.get());
  if (outcome.escape != campaign::Escape::none) fmt::print("Escape: {}\n", to_string(outcome.escape));
  fmt::print("{}", campaign::unchecked_note(outcome.unchecked_steps.get()));
  if (outcome.checks_no_value()) {
    fmt::print("fail: 0 values checked\n");
    return static_cast<int>(Blame::device);
  }
  fmt::print("pass: no check failed, {} values checked\n", outcome.values_checked);
  return 0;
}

int run_campaign_command(const Arguments& arguments) {
  if (arguments.has("--merge")) return merge_campaign(arguments);
  const std::vector<std::string> files = arguments.list("SCENARIO");
  if (files.size() > 1)
    fail(errors::bad_usage, "a campaign takes one scenario. To join the results of shards, add --merge.");
  const campaign::Subject subject(engine::located(files[0]), arguments.list("--set"),
                                  chosen_bench(arguments));
  if (arguments.has("--replay")) return replay_campaign(subject, arguments);

  campaign::Settings settings = chosen_campaign(arguments, campaign::usable_cores());
  if (arguments.has("--shard")) read_shard(arguments.text("--shard"), settings);
  if (isatty(STDERR_FILENO) != 0) settings.progress = show_campaign_progress;
  const StopFlag& stop = stop_on_signals();
  const std::filesystem::path folder = campaign_folder(arguments);
  const int status = publish_campaign(run_campaign(subject, settings, stop), folder);
  stop.check();
  return status;
}

}  // namespace

campaign::Settings chosen_campaign(const Arguments& arguments, unsigned default_jobs) {
  return {.kinds = chosen_kinds(arguments),
          .walk = !arguments.has("--no-walk"),
          .mixes = arguments.integer("--runs", campaign_runs_default, 0, campaign_runs_max),
          .seed = chosen_seed(arguments),
          .jobs = static_cast<unsigned>(arguments.integer("--jobs", default_jobs, 1, campaign_jobs_max))};
}

int publish_campaign(const campaign::Result& result, const std::filesystem::path& folder) {
  campaign::write_result(result, folder);
  std::fputs(campaign::summary(result, folder).c_str(), stdout);
  return result.exit_status();
}

Command campaign_command() {
  return {
      .name = "campaign",
      .summary = "Run a scenario under many faults, and check that no wrong value passes as good",
      .details =
          "One fault of each kind is walked through every transfer, and seeded mixes of faults follow. Each "
          "run\n"
          "is held against what the virtual bench really did. A failure is shrunk to a scenario file; the\n"
          "escapes that docs/faults.md lists are counted, and do not fail the campaign.\n\n"
          "Example:  cellbench campaign scenarios/faults/campaign.yaml --runs 10000",
      .options = {{"SCENARIO", "", "A scenario file; with --merge, the result folders of all shards", true,
                   true},
                  {"--runs", "N", "How many seeded mixes follow the walk (default: 1000)"},
                  {"--no-walk", "", "Run only the mixes"},
                  {"--kind", "KIND", "Use only these kinds of fault", false, true},
                  {"--jobs", "N", "How many processes run at once (default: one for each core)"},
                  {"--shard", "I/N", "Make only every Nth run, from the Ith"},
                  {"--merge", "", "Join the results of shards"},
                  {"--replay", "", "Run the scenario once with the checks, and add no faults"},
                  bench_option,
                  out_option,
                  overwrite_option,
                  seed_option,
                  set_option},
      .run = run_campaign_command};
}

}  // namespace cellbench::cli
