#include "daemon/readout/steps/steps.hpp"

namespace cellbench::faults {
void add_weak_readout(engine::Catalogue& catalogue);  // The faults lie above this library.
}

namespace cellbench::steps {

const engine::Catalogue& catalogue() {
  static const engine::Catalogue all = [] {
    engine::Catalogue made{all_steps(), bench::scenario_sections(), engine::all_error_codes(), {"action:"}};
    faults::add_weak_readout(made);
    return made;
  }();
  return all;
}

engine::Schema uid_argument() {
  return schema::uid("uid", "Which tag. The default is the one last named, or the only one in the field.");
}

std::optional<iso15693::Uid> named_uid(const StepContext& step) {
  if (!step.args().has("uid")) return std::nullopt;
  return iso15693::Uid::parse(to_hex(step.args()["uid"].bytes()));
}

engine::Schema count_argument(std::string help) {
  constexpr std::int64_t count_max = 100'000'000;
  return schema::integer("count", std::move(help), 1, count_max).with_default("1");
}

}  // namespace cellbench::steps
