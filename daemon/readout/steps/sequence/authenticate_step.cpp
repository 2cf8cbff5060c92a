#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {
namespace {

void authenticate_tag(StepContext& step, iso15693::Uid uid, const TagFact& fact) {
  const auto addressing =
      step.args()["addressing"].is("selected") ? ntag5::Addressing::selected : ntag5::Addressing::addressed;
  const readout::AuthenticatedTag tag = session_of(step).authenticate(uid, addressing);
  fact("uid", tag.uid().to_string());
  fact("signature", to_hex(tag.signature()));
  if (const auto& rejection = tag.verdict().rejection) {
    fact("rejection", std::string(rejection->code().name));
    step.warn(fmt::format("{} Results from here on are untrusted.", rejection->what()));
  } else {
    fact("key", tag.verdict().key);
    fact("checks", tag.verdict().checks);
  }
}

}  // namespace

StepType authenticate_step() {
  return {.name = "authenticate",
          .summary =
              "Checks a tag's UID against the allow-list, then its originality signature, then its AES key "
              "or passwords if `trust` has any.",
          .arguments =
              {tags_argument(),
               schema::choice(
                   "addressing",
                   "How the tag is spoken to from here on: selected once, or with its UID in every request.",
                   {"selected", "addressed"})
                   .with_default("selected")},
          .needs = {"discover"},
          .run = on_each_tag("authenticate", authenticate_tag)};
}

}  // namespace cellbench::steps
