#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <span>
#include <vector>

#include "daemon/readout/steps/sequence/tags.hpp"
#include "hil_adapters/chips/iso15693/commands.hpp"

namespace cellbench::steps {
namespace {

struct FrameCounts {
  std::uint64_t sent = 0;
  std::uint64_t silent = 0;
  std::uint64_t damaged = 0;
};

/// This is Clopper and Pearson's exact bound, on one side.
double error_share_bound(double errors, double frames, double confidence) {
  return errors == frames ? 1 : boost::math::ibeta_inv(errors + 1, frames - errors, confidence);
}

/// `done` and `total` count the frames of all tags, for the progress.
FrameCounts count_frame_errors(StepContext& step, iso15693::Uid uid, std::uint64_t done,
                               std::uint64_t total) {
  constexpr std::uint64_t batch_size = 32;
  constexpr std::size_t block_size = 4;
  const auto count = step.args()["count"].as<std::uint64_t>();
  std::vector<iso15693::Exchange> exchanges;
  FrameCounts counts;
  while (counts.sent < count) {
    step.checkpoint();
    exchanges.resize(std::min(batch_size, count - counts.sent));
    for (iso15693::Exchange& exchange : exchanges)
      iso15693::prepare(exchange, iso15693::Target::addressed(uid), iso15693::command::read_block, {0},
                        block_size);
    reader_of(step).air().run(exchanges);
    for (const iso15693::Exchange& exchange : exchanges) {
      // A tag that refuses the read has still been heard.
      if (iso15693::succeeded(exchange) || iso15693::refusal(exchange)) continue;
      ++(exchange.outcome == iso15693::Outcome::no_reply ? counts.silent : counts.damaged);
    }
    counts.sent += exchanges.size();
    step.progress(done + counts.sent, total);
  }
  return counts;
}

void run_error_rate(StepContext& step) {
  constexpr double percent = 100;
  const std::vector<iso15693::Uid> uids = named_tags(step, "error_rate");
  if (!reader_of(step).air().field_is_on())
    fail(errors::step_missing, "The field is off. Run `discover` first.");
  if (reader_of(step).simulation() != nullptr)
    step.fact("model", "the virtual field's errors are uncalibrated");
  const auto count = step.args()["count"].as<std::uint64_t>();
  for (std::size_t index = 0; index < uids.size(); ++index) {
    step.set_tag(uids[index].to_string());
    const FrameCounts counts = count_frame_errors(step, uids[index], index * count, uids.size() * count);
    const auto frames = static_cast<double>(counts.sent);
    const auto failed = static_cast<double>(counts.silent + counts.damaged);
    step.metric("error_rate").add(index, percent * failed / frames);
    step.metric("error_rate_bound")
        .add(index, percent * error_share_bound(failed, frames, step.args()["confidence"].number()));
    step.metric("frames").add(index, frames);
    step.metric("silent_frames").add(index, static_cast<double>(counts.silent));
    step.metric("damaged_frames").add(index, static_cast<double>(counts.damaged));
  }
}

}  // namespace

StepType error_rate_step() {
  const reports::MetricTraits lower{.better = reports::Better::lower};
  return {
      .name = "error_rate",
      .summary =
          "Reads a tag's first block many times, without retries, and gives the share of exchanges that "
          "failed.",
      .arguments = {count_argument("How many exchanges, with each tag.").with_default("1000"),
                    schema::quantity("confidence", "Of the bound.", Dimension::ratio, "50 %", "99.9999 %")
                        .with_default("95 %"),
                    tags_argument()},
      .metrics = {{"error_rate", "%", "The share of exchanges without a good reply. One value for each tag.",
                   lower},
                  {"error_rate_bound", "%",
                   "With that confidence, the true rate is below this (Clopper-Pearson, one-sided).", lower},
                  {"frames", "", "Requests that were sent."},
                  {"silent_frames", "", "Those that got no reply.", lower},
                  {"damaged_frames", "", "Those whose reply had a bad CRC, framing or length.", lower}},
      .needs = {"discover"},
      .facts = {"model"},
      .run = run_error_rate};
}

}  // namespace cellbench::steps
