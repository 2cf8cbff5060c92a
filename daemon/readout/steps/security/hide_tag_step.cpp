#include "daemon/readout/provision/securing.hpp"
#include "daemon/readout/steps/security/provisioning.hpp"

namespace cellbench::steps {

StepType hide_tag_step() {
  return {.name = "hide_tag",
          .summary =
              "Puts a tag into privacy mode with the secret in `trust`, and turns the field off. On hardware "
              "the tag must be listed in `irreversible_writes`.",
          .arguments = {uid_argument()},
          .needs = {"discover"},
          .undoes = whole_sequence(),
          .run = [](StepContext& step) { provision_tag(step, {provision::plan_hiding}); }};
}

}  // namespace cellbench::steps
