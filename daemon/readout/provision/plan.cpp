#include "daemon/readout/provision/plan.hpp"

namespace cellbench::provision {

void carry_out(const Plan& plan, Uid uid, std::optional<Uid> confirmed, std::string_view how_to_confirm,
               const std::function<void(const Action&)>& done) {
  if (confirmed && confirmed != uid) {
    fail(errors::not_confirmed, "Nothing was written: the tag in the field is {}, not {}.", uid.to_string(),
         confirmed->to_string());
  }
  if (!confirmed && !plan.actions.empty()) {
    fail(errors::not_confirmed, "Nothing was written: this may change tag {} for good. {}", uid.to_string(),
         how_to_confirm);
  }
  for (const Action& action : plan.actions) {
    action.run();
    done(action);
  }
}

}  // namespace cellbench::provision
