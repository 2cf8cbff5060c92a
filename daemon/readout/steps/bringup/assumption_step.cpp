#include <algorithm>

#include "daemon/readout/steps/bringup/assumptions.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {
namespace {

void run_assumption(StepContext& step) {
  const bringup::Assumption& assumption =
      *std::ranges::find(bringup::all_assumptions(), step.args()["name"].text(), &bringup::Assumption::name);
  step.fact("assumed", std::string(assumption.assumed));
  const auto [holds, found] =
      bringup::try_assumption(assumption, {step.bench(), reader_of(step), named_uid(step)});
  step.fact("found", found);
  if (!holds) step.skip(fmt::format("{} was not tried: {}", assumption.name, found));
  if (holds == false) {
    fail(errors::assumption_differs, "This bench differs from our model. Assumed: {} Found: {}. {}",
         assumption.assumed, found, assumption.advice);
  }
}

}  // namespace

StepType assumption_step() {
  std::vector<std::string> names;
  for (const bringup::Assumption& assumption : bringup::all_assumptions())
    names.emplace_back(assumption.name);
  return {.name = "assumption",
          .summary =
              "Tries one unconfirmed fact that the drivers rely on. It writes no EEPROM, and starts and "
              "ends with the field off.",
          .arguments = {schema::choice("name", "Which one.", std::move(names)).required(), uid_argument()},
          .undoes = whole_sequence(),
          .required = {"reader"},
          .facts = {"assumed", "found"},
          .run = run_assumption};
}

}  // namespace cellbench::steps
