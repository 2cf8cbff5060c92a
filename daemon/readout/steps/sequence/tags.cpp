#include "daemon/readout/steps/sequence/tags.hpp"

#include <algorithm>

#include "daemon/readout/bench/wired_device.hpp"

namespace cellbench::steps {
namespace {

void report_recovery(StepContext& step, const readout::Incident& incident) {
  const Duration now = step.bench().clock().now();
  step.warn(fmt::format("Gap of {:.1f} ms from {:.3f} s, ended by retry {}{}. The cause was {}: {}",
                        to_ms(incident.gap), to_seconds(now - incident.gap), incident.retries,
                        incident.adapter_reopened ? " with the adapter opened again" : "",
                        incident.cause.code().name, incident.cause.what()));
}

/// Any step that is not part of the start-up comes after it.
std::ptrdiff_t start_up_place(std::string_view step_name) {
  const std::vector<std::string> order = whole_sequence();
  return std::ranges::find(order, step_name) - order.begin();
}

/// A rejected tag is no such case, since `trust.on_failure` decides what follows that.
bool concerns_one_tag(const Error& error) {
  return readout::is_passing_fault(error) || error.code() == errors::tag_not_configured ||
         error.code() == errors::not_master_mode;
}

}  // namespace

std::vector<iso15693::Uid> LeftBehind::take(StepContext& step, std::string_view step_name,
                                            const std::vector<iso15693::Uid>& named) {
  std::vector<iso15693::Uid> taken;
  for (const iso15693::Uid uid : named) {
    const auto left = tags_.find(uid);
    if (left == tags_.end() || start_up_place(step_name) <= start_up_place(left->second.first)) {
      tags_.erase(uid);
      taken.push_back(uid);
      continue;
    }
    step.set_tag(uid.to_string());
    step.end_tag(std::nullopt,
                 fmt::format("it failed in `{}` ({})", left->second.first, left->second.second.code().name));
  }
  if (!taken.empty()) return taken;
  const auto& [failed_step, error] = tags_.at(named.front());
  fail(error.code(), "Tag {} failed in `{}`: {}", named.front().to_string(), failed_step, error.what());
}

void LeftBehind::add(iso15693::Uid uid, const std::string& step_name, const Error& error) {
  tags_.insert_or_assign(uid, std::pair(step_name, error));
}

engine::Schema tags_argument() {
  return schema::one_of("uid",
                        "Which tag, by UID or name, or `all` in turn. The default is what was last named, or "
                        "the only tag in the field.",
                        {schema::word("all"), schema::uid(), schema::text()});
}

std::vector<iso15693::Uid> named_tags(StepContext& step, std::string_view step_name) {
  const bool all = step.args().has("uid") && step.args()["uid"].is("all");
  return session_of(step).resolve_many(step_name, all ? std::nullopt : named_uid(step), all);
}

readout::RecoveryPolicy recovery_policy(StepContext& step) {
  return {.wait_for_adapter = step.bench().file()["recovery"]["wait_for_adapter"].duration(),
          .reopen =
              [&step] {
                // The wired bus may be on the reader's adapter, so it goes with it.
                for (bench::WiredDevice* wired : step.every_device<bench::WiredDevice>()) wired->reopen();
                reader_of(step).reopen();
              },
          .sleep = [&step](Duration time) { step.sleep(time); },
          .on_recovered = [&step](const readout::Incident& incident) { report_recovery(step, incident); }};
}

void across_replug(StepContext& step, std::optional<iso15693::Uid> uid, const std::function<void()>& action) {
  readout::RecoveryPolicy policy = recovery_policy(step);
  policy.retries = 0;
  readout::Recovery(session_of(step), step.bench().clock(), std::move(policy)).attempt(uid, [&] {
    action();
    return true;
  });
}

std::function<void(StepContext&)> on_each_tag(
    std::string step_name, std::function<void(StepContext&, iso15693::Uid, const TagFact&)> action) {
  return [step_name = std::move(step_name), action = std::move(action)](StepContext& step) {
    const std::vector<iso15693::Uid> uids = named_tags(step, step_name);
    LeftBehind& left_behind = LeftBehind::of(step);
    const std::vector<iso15693::Uid> taken = left_behind.take(step, step_name, uids);
    std::size_t failures = 0;
    for (const iso15693::Uid uid : taken) {
      step.checkpoint();
      step.set_tag(uid.to_string());
      const TagFact fact = [&](const std::string& name, reports::FactValue value) {
        step.fact(uids.size() == 1 ? name : name + "_" + uid.to_string(), std::move(value));
      };
      try {
        across_replug(step, uid, [&] { action(step, uid, fact); });
      } catch (const Error& error) {
        if (error.code().blame != Blame::device) throw;
        step.end_tag(error, {});
        if (!concerns_one_tag(error) || ++failures == taken.size()) throw;
        left_behind.add(uid, step_name, error);
        continue;
      }
      step.end_tag(std::nullopt, {});
    }
  };
}

std::pair<double, bool> take_temperature(StepContext& step, std::string_view step_name) {
  readout::Session& session = session_of(step);
  readout::Recovery recovery(session, step.bench().clock(), recovery_policy(step));
  const iso15693::Uid uid = session.resolve(step_name, named_uid(step));
  step.set_tag(uid.to_string());
  const auto [values, trusted] =
      readout::TagProbe(session, recovery, std::string(step_name), uid, {}).sample();
  return {values.at(session.sensor_type(uid).index_of("temperature")), trusted};
}

}  // namespace cellbench::steps
