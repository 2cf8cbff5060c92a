#include "daemon/cli/provisioning.hpp"

#include <filesystem>

#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/encoding.hpp"
#include "daemon/readout/bench/reader_device.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/bench/tag_names.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::cli {
namespace {

std::optional<iso15693::Uid> uid_given_as(const Arguments& arguments, const std::string& option) {
  if (!arguments.has(option)) return std::nullopt;
  if (const auto named = bench::find_named_tag(arguments.text(option), chosen_bench(arguments))) return named;
  const auto uid = iso15693::Uid::parse(arguments.text(option));
  if (!uid || uid->printed().front() != 0xE0) {
    fail(errors::bad_usage,
         "{} takes a UID as printed, 16 hex digits with E0 first, or a name under `tag_names`; not '{}'",
         option, arguments.text(option));
  }
  return uid;
}

}  // namespace

std::vector<Option> with_tag_options(std::vector<Option> own) {
  own.push_back(bench_option);
  own.push_back({"--device", "NAME", "Which reader, if the bench has several"});
  own.push_back({"--uid", "UID", "Which tag, by UID or name, if several are in the field"});
  return own;
}

std::vector<Option> with_writing_options(std::vector<Option> own) {
  own.push_back({"--dry-run", "", "Read the tag and show what would be written"});
  own.push_back({"--irreversible", "UID", "Allow changes that cannot be undone, to this one tag"});
  return with_tag_options(std::move(own));
}

int work_on_tag(const Arguments& arguments, const std::function<int(provision::ProvisionedTag&)>& work,
                bool reveal) {
  const std::optional<iso15693::Uid> uid = uid_given_as(arguments, "--uid");
  const bench::BenchFile file = chosen_bench(arguments);
  trust::Policy policy = bench::trust_policy(file);
  policy.privacy = policy.privacy || reveal;
  if (file.is_virtual()) fmt::print(stderr, "This is a virtual tag, made anew for each command.\n");

  reports::Recorder unused;
  unused.begin_run({});
  bench::Bench bench(file, 1, stop_on_signals(), unused);
  bench.start();
  auto& reader = bench.device<bench::ReaderDevice>(arguments.text("--device"));
  reader.begin_scenario();
  provision::ProvisionedTag tag(reader.air(), bench.clock(), bench.ledger(), std::move(policy), uid);
  return work(tag);
}

int write_to_tag(const Arguments& arguments,
                 const std::function<provision::Plan(provision::ProvisionedTag&)>& make_plan) {
  const std::optional<iso15693::Uid> confirmed = uid_given_as(arguments, "--irreversible");
  return work_on_tag(arguments, [&](provision::ProvisionedTag& work) {
    const provision::Plan plan = make_plan(work);
    const std::string uid = work.uid().to_string();
    const bool dry_run = arguments.has("--dry-run");
    fmt::print("Tag {}{}\n", uid, plan.actions.empty() ? " needs no change." : "");
    for (const std::string& warning : plan.warnings) fmt::print("  warning: {}\n", warning);
    if (dry_run || confirmed != work.uid()) {
      for (const provision::Action& action : plan.actions) fmt::print("  would {}\n", action.what);
    }
    if (dry_run) {
      fmt::print("Dry run: nothing was written.\n");
      return 0;
    }
    provision::carry_out(plan, work.uid(), confirmed, fmt::format("To go ahead, add --irreversible {}", uid),
                         [](const provision::Action& action) {
                           fmt::print("  done: {}\n", action.what);
                           std::fflush(stdout);
                         });
    return 0;
  });
}

std::string secret_file(const Arguments& arguments, const std::string& option, std::size_t size_limit) {
  if (std::error_code ignored; !std::filesystem::exists(arguments.text(option), ignored)) {
    fail(errors::bad_usage, "{} names no file. Secrets come in files, so that no shell history keeps them.",
         option);
  }
  const std::string path = arguments.text(option);
  return engine::decode_text(read_file(path, size_limit),
                             std::make_shared<engine::Origin>(engine::Origin{.name = path}));
}

}  // namespace cellbench::cli
