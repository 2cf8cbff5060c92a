// These parts weaken the readout, to prove that a test would notice. The readout itself holds none of them.
#include <algorithm>
#include <map>

#include "daemon/readout/link.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::faults {
namespace {

struct FixedChallenges final : RandomSource {
  void fill(std::span<std::uint8_t> bytes) override { std::ranges::fill(bytes, 0); }
};

struct WeakSafeguards final : readout::Safeguards {
  trust::Authentication authenticate(const trust::Policy& policy, ntag5::Tag& tag) override {
    if (const auto first = verdicts.find(tag.uid()); first != verdicts.end())
      return {.verdict = first->second};
    trust::Authentication result = Safeguards::authenticate(policy, tag);
    if (bugs.no_second_authentication) verdicts[tag.uid()] = result.verdict;
    return result;
  }
  readout::Sampling checks_for(readout::Sampling sampling) const override {
    if (bugs.no_status_check) sampling.verify = readout::Verify::none;
    return sampling;
  }
  void make_safe(readout::FieldState& field, std::string why) override {
    if (!bugs.no_field_off_guard) Safeguards::make_safe(field, std::move(why));
  }

  readout::PlantedBugs bugs;
  std::map<readout::Uid, trust::Verdict> verdicts;
};

bool wants_fixed_challenge(const trust::Policy& policy) { return policy.aes && policy.aes->fixed_challenge; }

void plant_listed_bugs(engine::StepContext& step) {
  const std::vector<engine::Value>& names = step.bench().file()["planted_bugs"].items();
  readout::PlantedBugs bugs;
  for (const engine::Value& name : names) {
    if (name.is("no_status_check")) bugs.no_status_check = true;
    if (name.is("no_second_authentication")) bugs.no_second_authentication = true;
    if (name.is("no_field_off_guard")) bugs.no_field_off_guard = true;
    step.warn(fmt::format("The bug `{}` is planted, so these results are not to be relied on.", name.text()));
  }
  readout::Field& field = steps::session_of(step).field();
  if (!names.empty() || wants_fixed_challenge(field.policy())) field.plant(bugs);
}

bench::Section planted_bugs_section() {
  namespace schema = engine::schema;
  return {
      .field =
          schema::list(
              "planted_bugs", "Safeguards to take out, to prove that a test notices. Virtual bench only.",
              schema::choice({}, {}, {"no_status_check", "no_second_authentication", "no_field_off_guard"}))
              .with_default("[]"),
      .check =
          [](const bench::BenchFile& file) {
            if (file.is_virtual() || file["planted_bugs"].items().empty()) return;
            file["planted_bugs"].fail("bugs can be planted on the virtual bench only. Remove this key.");
          },
      .in_scenarios = true};
}

}  // namespace

void add_weak_readout(engine::Catalogue& catalogue) {
  catalogue.sections.push_back(planted_bugs_section());
  for (engine::StepType& type : catalogue.steps) {
    if (type.name != "discover") continue;
    type.run = [discover = type.run](engine::StepContext& step) {
      plant_listed_bugs(step);
      discover(step);
    };
  }
}

}  // namespace cellbench::faults

void cellbench::readout::Field::plant(const PlantedBugs& bugs) {
  if (!policy().virtual_bench) fail(errors::bad_usage, "Bugs can be planted on the virtual bench only.");
  static faults::FixedChallenges zeros;
  if (faults::wants_fixed_challenge(policy())) state_->options.trust.challenges = &zeros;
  // A second planting keeps the verdicts that the first has gathered.
  if (dynamic_cast<faults::WeakSafeguards*>(state_->safeguards.get()) == nullptr)
    state_->safeguards = std::make_unique<faults::WeakSafeguards>();
  dynamic_cast<faults::WeakSafeguards&>(*state_->safeguards).bugs = bugs;
}
