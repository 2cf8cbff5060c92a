#include <algorithm>

#include "daemon/cli/campaign_command.hpp"
#include "daemon/cli/remote_options.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/files.hpp"
#include "daemon/service/cluster/batch.hpp"
#include "daemon/service/cluster/host.hpp"
#include "daemon/service/server/submission.hpp"
#include "reports/text.hpp"

namespace cellbench::cli {
namespace {

std::vector<Option> with_batch_options(std::vector<Option> options) {
  options.insert(
      options.end(),
      {out_option,
       seed_option,
       set_option,
       answer_option,
       {"--parallel", "N", "How many jobs are with Slurm at once (default: 32)"},
       {"--queue-timeout", "TIME", "Give a job up if it has not started; 0 is never (default: 24h)"},
       {"--run-timeout", "TIME", "Stop a job that runs longer; 0 is never (default: 24h)"},
       {"--program", "FILE", "cellbench on the nodes (default: from /usr/local/bin or /usr/bin)"},
       {"--srun", "OPTION", "Passed on, as in --srun=--partition=lab", false, true}});
  return options;
}

cluster::BatchSettings chosen_batch(const Arguments& arguments, std::size_t default_retries) {
  constexpr std::uint64_t parallel_max = 256;
  constexpr std::uint64_t retries_max = 10;
  cluster::BatchSettings settings{.launch = {.program = arguments.text("--program", "cellbench"),
                                             .bench_folder = chosen_bench_folder(arguments),
                                             .srun_options = arguments.list("--srun")}};
  for (const std::string& option : settings.launch.srun_options) {
    if (!option.starts_with('-'))
      fail(errors::bad_usage, "--srun takes an option with its value, as in --srun=--partition=lab; not '{}'",
           option);
  }
  settings.parallel = arguments.integer("--parallel", settings.parallel, 1, parallel_max);
  settings.retries = arguments.integer("--retries", default_retries, 0, retries_max);
  const auto read_time = [&](const char* name, Duration& setting) {
    setting = chosen_time(arguments, name, 0s, server::time_limit_max).value_or(setting);
  };
  read_time("--queue-timeout", settings.launch.queue_timeout);
  read_time("--run-timeout", settings.launch.run_timeout);
  return settings;
}

void print_batch(const std::vector<cluster::Entry>& entries) {
  std::vector<std::vector<std::string>> rows{
      {"JOB", "STATE", "VERDICT", "SOURCE", "NODE", "BENCH", "ATTEMPTS"}};
  std::string reasons;
  for (const cluster::Entry& entry : entries) {
    const cluster::Attempt& job = entry.now;
    rows.push_back({entry.folder, std::string(to_string(job.state)), job.verdict, job.source, job.node,
                    job.bench, std::to_string(entry.earlier.size() + 1)});
    if (job.error_code.empty()) continue;
    reasons +=
        reports::printable(fmt::format("{}: {} [{}]", entry.folder, job.error_message, job.error_code)) +
        '\n';
  }
  print_columns(rows);
  fmt::print("{}", reasons);
}

std::vector<std::string> features_for(const engine::Scenario& scenario, const cluster::Task& task) {
  std::vector<std::string> features = task.required;
  if (scenario.setup.children.empty()) {
    features.insert(features.end(), scenario.requirements.begin(), scenario.requirements.end());
  } else {
    features.emplace_back("virtual");
  }
  for (std::string& feature : features) feature = cluster::feature_of(feature);
  if (!task.bench_name.empty()) features.push_back(cluster::bench_feature(task.bench_name));
  return features;
}

int run_on_slurm(const Arguments& arguments) {
  const cluster::BatchSettings settings = chosen_batch(arguments, 0);
  const std::vector<engine::Scenario> scenarios = chosen_scenarios(arguments);
  const std::uint64_t repeats = arguments.integer("--repeat", 1, 1, cluster::batch_jobs_max);
  if (scenarios.size() * repeats > cluster::batch_jobs_max) {
    fail(errors::bad_usage, "that makes {} jobs, and the limit is {}. Send fewer at once.",
         scenarios.size() * repeats, cluster::batch_jobs_max);
  }
  std::vector<cluster::Job> jobs;
  for (const engine::Scenario& each : scenarios) {
    cluster::Task task{.spec = {.scenarios = {each.file},
                                .seed = chosen_seed(arguments),
                                .trace = arguments.has("--trace"),
                                .record = arguments.has("--record"),
                                .meta = chosen_meta(arguments)},
                       .bench_name = arguments.text("--bench"),
                       .required = arguments.list("--require"),
                       .limits = chosen_limits(arguments)};
    // A job would refuse a --set that is meant for the others.
    for (const std::string& assignment : chosen_assignments(arguments)) {
      if (each.takes(engine::parse_overrides({assignment}).front().name))
        task.spec.assignments.push_back(assignment);
    }
    task.spec.collect_files(catalogue());
    for (std::uint64_t round = 0; round < repeats; ++round, ++task.spec.seed)
      jobs.push_back({each.name, task, features_for(each, task)});
  }
  const std::filesystem::path folder = chosen_folder(arguments);
  StopFlag& stop = stop_on_signals();
  const std::vector<cluster::Entry> entries = run_batch(jobs, settings, folder, stop);
  print_batch(entries);
  fmt::print("Reports: {}\n", folder.string());
  stop.check();
  return batch_status(entries);
}

cluster::Task campaign_task(const Arguments& arguments) {
  cluster::Task task{.spec = {.scenarios = {engine::located(arguments.text("SCENARIO")).string()},
                              .assignments = arguments.list("--set"),
                              .seed = chosen_seed(arguments)}};
  bench::BenchFile file(catalogue());
  if (arguments.has("--bench")) {
    const std::string path = engine::located(arguments.text("--bench"));
    const auto collector = std::make_shared<engine::CollectingFiles>();
    file = bench::BenchFile(catalogue(), engine::load_document(path, collector));
    task.own_bench = {.scenarios = {path}, .files = collector->bundle()};
  }
  const campaign::Subject checked(task.spec.scenarios.front(), task.spec.assignments, file);
  task.spec.collect_files(catalogue());
  return task;
}

int campaign_on_slurm(const Arguments& arguments) {
  const cluster::BatchSettings settings = chosen_batch(arguments, 2);
  campaign::Settings shard = chosen_campaign(arguments, 1);
  shard.shard_count = arguments.integer("--shards", 1, 1, cluster::batch_jobs_max);
  cluster::Task task = campaign_task(arguments);
  std::vector<cluster::Job> jobs;
  for (shard.shard = 1; shard.shard <= shard.shard_count; ++shard.shard) {
    task.shard = shard;
    jobs.push_back({"shard", task});
  }
  const std::filesystem::path folder = chosen_folder(arguments);
  StopFlag& stop = stop_on_signals();
  const std::vector<cluster::Entry> entries = run_batch(jobs, settings, folder, stop);
  print_batch(entries);

  campaign::Result whole;
  for (const cluster::Entry& entry : entries) {
    const std::filesystem::path part = folder / entry.folder / campaign::result_file_name;
    if (exists(part)) merge_into(whole, campaign::read_result(part), entry.folder);
  }
  if (whole.shards.size() < shard.shard_count) whole.cut_short = true;
  const int status = whole.shards.empty() ? 0 : publish_campaign(whole, folder);
  stop.check();
  return std::max(status, batch_status(entries));
}

}  // namespace

Option bench_folder_option() {
  return {"--benches", "DIR",
          fmt::format("A node's bench files; %n is its name (default: {})", cluster::default_bench_folder)};
}

std::string chosen_bench_folder(const Arguments& arguments) {
  return arguments.text("--benches", std::string(cluster::default_bench_folder));
}

Command slurm_run_subcommand() {
  return {.name = "run",
          .summary = "Run each scenario as a job, on any host's bench, and fetch the results",
          .details =
              "jobs.json and junit.xml say what became of every job. Ctrl-C cancels them, with their "
              "teardown.\n\n"
              "Example:  cellbench slurm run scenarios/timing --require hardware --out results/night",
          .options = with_limit_options(with_batch_options(
              {scenarios_option,
               tag_option,
               exclude_tag_option,
               name_option,
               meta_option,
               {"--repeat", "N", "Make this many jobs of each, with seeds that count up"},
               trace_option,
               {"--record", "", "Also write adapter.rec, for `run --replay`"},
               {"--bench", "NAME", "Run on a bench of this name only"},
               {"--require", "CAPABILITY", "Run only on a bench that has it, such as hardware", false, true},
               {"--retries", "N", "How often a job that was lost while it ran is run again (default: 0)"},
               bench_folder_option()})),
          .run = run_on_slurm};
}

Command slurm_campaign_subcommand() {
  return {.name = "campaign",
          .summary = "Run a campaign's shards as jobs, and merge them",
          .details =
              "Example:  cellbench slurm campaign scenarios/faults/campaign.yaml --runs 1000000 --shards 40",
          .options = with_batch_options(
              {{"SCENARIO", "", "A scenario file", true},
               {"--shards", "N", "How many jobs", true},
               {"--runs", "N", "How many seeded mixes follow the walk (default: 1000)"},
               {"--no-walk", "", "Run only the mixes"},
               {"--kind", "KIND", "Use only these kinds of fault", false, true},
               {"--jobs", "N", "The CPUs and processes of each shard (default: 1)"},
               {"--retries", "N", "How often a shard that was lost while it ran is run again (default: 2)"},
               bench_option}),
          .run = campaign_on_slurm};
}

}  // namespace cellbench::cli
