// The readout's steps share these, and other steps may use them.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "daemon/readout/probe.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

/// This `uid` argument also takes `all`, and `named_tags` returns the tags that it means.
engine::Schema tags_argument();
std::vector<iso15693::Uid> named_tags(StepContext& step, std::string_view step_name);

/// Returns the bench file's policy, which reports each recovery as a warning and lasts as long as the step.
readout::RecoveryPolicy recovery_policy(StepContext& step);

/// Runs `action`, and again if the adapter was unplugged and is back within the bench file's time. The action
/// must get its handles from the session, and be safe to repeat. If it loses the tag `uid`, the next use of
/// that tag starts with authentication.
void across_replug(StepContext& step, std::optional<iso15693::Uid> uid, const std::function<void()>& action);

/// One tag's failure does not hold up the others in a step on several. This keeps the tags that a start-up
/// step has left behind, until that step or an earlier one takes them again.
class LeftBehind {
 public:
  LeftBehind(bench::Bench& /*bench*/, bench::ReaderDevice& /*reader*/) {}
  static LeftBehind& of(StepContext& step) { return step.bench().part<LeftBehind>(reader_of(step)); }

  /// Gives the named tags that can take this step, and records the others as skipped. If there is none, it
  /// fails as the first of them did.
  std::vector<iso15693::Uid> take(StepContext& step, std::string_view step_name,
                                  const std::vector<iso15693::Uid>& named);
  void add(iso15693::Uid uid, const std::string& step_name, const Error& error);

 private:
  std::map<iso15693::Uid, std::pair<std::string, Error>> tags_;
};

/// States a fact about one tag. Its name gets "_UID" added if the step has several.
using TagFact = std::function<void(const std::string& name, reports::FactValue value)>;
/// Returns the body of a start-up step that runs `action` in that way for each of the `named_tags`. One of
/// several that fails is left behind.
std::function<void(StepContext&)> on_each_tag(
    std::string step_name, std::function<void(StepContext&, iso15693::Uid, const TagFact&)> action);

/// Returns one temperature in degC, and whether its tag is trusted. `init_sensor` must have set the tag up.
/// The default recovery applies. For many samples, keep a readout::TagProbe.
std::pair<double, bool> take_temperature(StepContext& step, std::string_view step_name);

}  // namespace cellbench::steps
