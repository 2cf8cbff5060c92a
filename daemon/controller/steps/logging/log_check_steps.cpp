// These steps attack a secure log on its way, and check what arrived.
#include "daemon/controller/steps/logging/logging.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

void run_verify_log(StepContext& step) {
  using OpenLogs = mcu::ChainChecker::OpenLogs;
  bench::LogPart& log = log_of(step);
  if (log.attacker().armed()) step.warn("An `attack_log` still waits for a block, so it is not complete.");
  const mcu::ChainReport report =
      log.checker().report(step.args()["allow_open"].boolean() ? OpenLogs::allowed : OpenLogs::cut_off);
  step.metric("blocks").add(0, static_cast<double>(report.blocks));
  step.metric("samples").add(0, static_cast<double>(report.samples));
  for (const mcu::Problem problem : mcu::all_problems) {
    step.metric(mcu::to_string(problem)).add(0, static_cast<double>(report.count(problem)));
  }
  if (report.findings.empty()) return;
  const std::vector<std::string> lines = mapped(report.findings, &mcu::Finding::message);
  step.fact("findings", lines);
  fail(mcu::code_of(report.findings[0].problem), "{}{}.", lines[0],
       lines.size() > 1 ? "; the fact `findings` has more" : "");
}

}  // namespace

StepType attack_log_step() {
  return {.name = "attack_log",
          .summary = "Attacks a coming block on its way to the end system, for `verify_log` to find.",
          .arguments =
              {schema::choice("attack",
                              "Flip a bit, send it again after the next, hold it until after the next, lose "
                              "it, or cut it short.",
                              {mcu::attack_names.begin(), mcu::attack_names.end()})
                   .required(),
               schema::integer("skip", "Blocks to let pass first.", 0, schema::no_limit).with_default("0")},
          .run = [](StepContext& step) {
            log_of(step).attacker().arm(choice_of<mcu::Attack>(step.args()["attack"], mcu::attack_names),
                                        step.args()["skip"].as<std::uint64_t>());
          }};
}

StepType verify_log_step() {
  return {.name = "verify_log",
          .summary =
              "Checks the scenario's secure log as its end system, and fails with the first finding's code.",
          .arguments = {schema::boolean("allow_open", "Whether the latest log may lack its closing block.")
                            .with_default("false")},
          .metrics = {{"blocks", "", "Authentic blocks, closing ones included."},
                      {"samples", "", "The samples in them."},
                      {"altered", "", "Records that are not authentic."},
                      {"replayed", "", "Records that came before."},
                      {"reordered", "", "Blocks that came after a later one."},
                      {"missing", "", "Blocks that never came."},
                      {"cut_off", "", "Records that end early, and logs without a closing block."},
                      {"unknown_key", "", "Records for which the end system has no key."}},
          .needs = {"log"},
          .facts = {"findings"},
          .run = run_verify_log};
}

}  // namespace cellbench::steps
