#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode passport_differs{"passport_differs", Blame::device};
inline constexpr ErrorCode plaintext_exposed{"plaintext_exposed", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::steps {
namespace {

void check_overheard(StepContext& step, GatewayPart& part) {
  const std::vector<Bytes> overheard = part.tap().overheard();
  step.metric("overheard").add(0, static_cast<double>(overheard.size()));
  for (const Bytes& message : overheard) {
    step.checkpoint();
    for (const Bytes& secret : part.secrets()) {
      if (std::search(message.begin(), message.end(), secret.begin(), secret.end()) != message.end())
        fail(errors::plaintext_exposed, "the eavesdropper read {} of a block's plaintext.", to_hex(secret));
    }
  }
}

void compare_stored(gateway::Archive& archive, std::uint16_t unit,
                    const std::vector<gateway::Receipt>& acknowledged) {
  std::vector<gateway::Receipt> stored;
  archive.each_sealed(unit, [&](const Bytes& record) { stored.push_back(gateway::receipt_of(record)); });
  if (stored == acknowledged) return;
  fail(errors::passport_differs,
       "the gateway acknowledged {} block(s) of unit {}, and the end system has {}. They differ from number "
       "{} on.",
       acknowledged.size(), unit, stored.size(),
       std::ranges::mismatch(stored, acknowledged).in1 - stored.begin() + 1);
}

void run_verify_passport(StepContext& step) {
  GatewayPart& part = gateway_of(step);
  if (part.options().remote)
    fail(errors::bad_usage, "a remote end system shows its passports itself, at /passports.");
  if (part.tap().armed()) step.warn("An `attack_uplink` still waits for a block, so it is not complete.");
  if (part.acknowledged().empty())
    fail(errors::passport_differs, "the gateway got no block. Put `log` after `gateway`.");
  check_overheard(step, part);
  gateway::Archive archive = part.end_system().archive();
  const gateway::Tallies totals = archive.totals();
  for (const auto& [name, count] : totals) step.metric(name).add(0, static_cast<double>(count));
  step.metric("set_aside")
      .add(0, static_cast<double>(totals.at("forged") + totals.at("unknown_key") + totals.at("malformed") +
                                  totals.at("conflicting")));
  for (const auto& [unit, acknowledged] : part.acknowledged()) {
    step.checkpoint();
    compare_stored(archive, unit, acknowledged);
  }
}

}  // namespace

StepType verify_passport_step() {
  return {.name = "verify_passport",
          .summary =
              "Checks that the end system holds each acknowledged block once, in order, and nothing else, "
              "and that an eavesdropper read none.",
          .metrics = {{"blocks", "", "Stored, closing ones included."},
                      {"samples", "", "The samples in them."},
                      {"duplicates", "", "Authentic blocks that came again, and were dropped."},
                      {"late", "", "Blocks that came after a later one, and were put in place."},
                      {"forged", "", "Records that are not authentic under the key that they name."},
                      {"unknown_key", "", "Records for which the end system has no key."},
                      {"malformed", "", "Messages that are no record."},
                      {"conflicting", "", "Authentic blocks under the serial of another."},
                      {"set_aside", "", "The last four together."},
                      {"overheard", "", "Records that an eavesdropper searched, up to 1,000."}},
          .needs = {"deliver"},
          .run = run_verify_passport};
}

}  // namespace cellbench::steps
