#include "daemon/engine/bench/bench.hpp"

#include "daemon/readout/bench/trust_section.hpp"
#include "daemon/traces/capture.hpp"

namespace cellbench::bench {
namespace {

void save_old_blocks(const readout::Reconfiguration& plan, reports::Recorder& recorder) {
  std::vector<std::string> blocks;
  blocks.reserve(plan.changes.size());
  for (const ntag5::BlockChange& change : plan.changes) {
    blocks.push_back(
        fmt::format("{:02X}: {} -> {}", change.number, to_hex(change.before), to_hex(change.after)));
  }
  recorder.add_fact("configured_uid", plan.uid.to_string());
  recorder.add_fact("configured_blocks", blocks);
  recorder.sync();
}

}  // namespace

Bench::Bench(BenchFile file, std::uint64_t seed, const StopFlag& stop, reports::Recorder& recorder,
             traces::Capture* capture)
    : file_(std::move(file)),
      current_(file_),
      seed_(seed),
      stop_(stop),
      recorder_(recorder),
      capture_(capture) {}

bool Bench::replaying() const { return capture_ != nullptr && capture_->replaying(); }

std::vector<std::string> Bench::capabilities() const {
  std::vector<std::string> all = file_.capabilities();
  if (!replaying() || file_.is_virtual()) return all;
  // A replay must touch no equipment, and a recording holds only the adapters.
  std::erase_if(all, [](const std::string& name) {
    return name != "hardware" && name != "reader" && name != "mpsse" && name != "wired";
  });
  return all;
}

std::optional<std::string> Bench::begin_scenario(const engine::Node& setup) {
  if (!setup.children.empty() && !file_.is_virtual()) {
    return fmt::format("it has its own `{}` set-up, which only a virtual bench can take",
                       setup.children.front().key);
  }
  current_ = file_.with(setup);
  if (file_["lock"].present() && !shared_equipment_ && !replaying())
    shared_equipment_.emplace(file_["lock"].text());
  if (!station_) open_station();
  session_ = std::make_unique<readout::Session>(station_->air(), station_->clock(), station_->ledger(),
                                                readout_options());
  return std::nullopt;
}

void Bench::end_session() {
  while (!parts_.empty()) parts_.pop_back();
  session_.reset();
}

void Bench::end_scenario() {
  end_session();
  if (file_.is_virtual()) station_.reset();
}

void Bench::after_step() {
  if (simulation() == nullptr || simulation()->violations().empty()) return;
  sim::Violations& violations = simulation()->violations();
  const sim::Violation first = violations.list().front();
  const std::size_t count = violations.count();
  violations.clear();
  fail(errors::violation,
       "the virtual bench saw what a data sheet forbids, {} time(s); first at {:.3f} ms, {}: {}", count,
       to_ms(first.time), first.code, first.message);
}

bool Bench::untrusted() const { return session_ && session_->field().saw_untrusted_tag(); }

void Bench::open_station() {
  station_ = std::make_unique<Station>(current_, seed_, stop_, capture_);
  if (station_->source() != recorder_.result().info.source) recorder_.set_source(station_->source());
  for (const auto& [key, value] : station_->identity()) recorder_.describe_bench(key, value);
  for (const std::string& warning : station_->warnings()) recorder_.warn(warning);
}

readout::Options Bench::readout_options() {
  const engine::Value& configure = current_["configure_tags"];
  trust::Policy policy = trust_policy(current_);
  policy.challenges = &station_->random();
  return {.trust = std::move(policy),
          .configure_tags = configure.present() ? configure.boolean() : current_.is_virtual(),
          .before_configuring = [this](const readout::Reconfiguration& plan) {
            save_old_blocks(plan, recorder_);
          }};
}

}  // namespace cellbench::bench
