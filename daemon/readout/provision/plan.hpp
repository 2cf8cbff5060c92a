// Provisioning first reads the tag and makes a plan. Only `carry_out` writes, so a dry run is a plan alone.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/readout/provision/provisioned_tag.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode not_confirmed{"not_confirmed", Blame::input};
inline constexpr ErrorCode aes_lock_refused{"aes_lock_refused", Blame::input};
inline constexpr ErrorCode tag_locked{"tag_locked", Blame::device};
inline constexpr ErrorCode wrong_tag_mode{"wrong_tag_mode", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::provision {

struct Action {
  std::string what;  ///< An imperative, without any secret.
  std::function<void()> run;
};

/// It refers to its ProvisionedTag, which must outlive it. Without actions, the tag is as wanted already.
struct Plan {
  std::vector<Action> actions;
  std::vector<std::string> warnings;
};

/// Runs the actions and tells `done` of each. Unless `confirmed` is the tag's UID, it runs none and fails
/// with `not_confirmed` and the advice on `how_to_confirm`.
void carry_out(const Plan& plan, Uid uid, std::optional<Uid> confirmed, std::string_view how_to_confirm,
               const std::function<void(const Action&)>& done);

}  // namespace cellbench::provision
