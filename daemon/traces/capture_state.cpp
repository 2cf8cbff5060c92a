#include "daemon/traces/capture_state.hpp"

#include <algorithm>
#include <utility>

#include "hil_adapters/base/version.hpp"

namespace cellbench::traces {
namespace {

bool tells_of(const reports::RunResult& run, const Error& error) {
  const auto has_it = [&](const auto& result) {
    return result.error && result.error->message == error.what();
  };
  return std::ranges::any_of(run.scenarios, [&](const reports::ScenarioResult& scenario) {
    return has_it(scenario) || std::ranges::any_of(scenario.steps, has_it);
  });
}

}  // namespace

RecordingFile::RecordingFile(std::filesystem::path path) : Output(std::move(path)) {
  start(recording_title, "", banner_line("").size());
}

void RecordingFile::add_reading(Duration time) {
  // Only a long wait gets this far, and a replay's own sleeps then carry its clock on.
  if (readings_.size() < readings_limit) readings_.push_back(time);
}

void RecordingFile::add(Entry& entry) {
  entry.readings = std::exchange(readings_, {});
  file().write(encoder_.encode(entry));
}

void RecordingFile::conclude() {
  Entry end;
  add(end);
}

void CaptureState::watch(reports::Recorder& recorder) {
  recorder_ = &recorder;
  recorder.add_observer(*this);
}

void CaptureState::finish() {
  for (Output* output : outputs()) output->conclude();
  write_banners(true);
  if (secret_ && !outputs().empty()) {
    recorder_->warn(
        "The traces or the recording hold passwords or keys, so only their owner can read them. Do not share "
        "usb.pcap, bus.vcd or adapter.rec.");
  }
  if (player && player->transfers_with_other_waits() > 0) {
    recorder_->warn(
        fmt::format("{} round trip(s) differed from the recording in their waits alone. Replayed times are "
                    "the recorded ones.",
                    player->transfers_with_other_waits()));
  }
  std::optional<Error> failure;
  for (Output* output : outputs()) {
    try {
      output->finish(secret_);
    } catch (const Error& error) {
      failure = error;
    }
  }
  if (failure) throw Error(*failure);
  if (!player) return;
  // One that came while the bench was being turned off has reached no result.
  if (const std::optional<Error>& divergence = player->divergence();
      divergence && !tells_of(*run_, *divergence)) {
    throw Error(*divergence);
  }
  if (stop_.signal() == 0) player->finish();
}

void CaptureState::attach(bus::Clock& clock) {
  Entry entry{.kind = Entry::Kind::bench};
  perform(entry, [] {});
  if (tracer) tracer->next_bench(last_time_);
  clock_ = &clock;
}

void CaptureState::detach() {
  last_time_ = time();
  clock_ = nullptr;
}

Duration CaptureState::time() const {
  if (clock_ == nullptr) return last_time_;
  return player ? player->time() : clock_->now();
}

Duration CaptureState::read_clock() {
  const Duration now = player ? player->read_clock() : clock_->now();
  if (recording) recording->add_reading(now);
  return now;
}

void CaptureState::sleep(Duration time) {
  if (player) {
    player->sleep(time);
  } else {
    clock_->sleep_for(time);
  }
}

void CaptureState::perform(Entry& entry, const std::function<void()>& live) {
  const auto keep = [&] {
    entry.ended = time();
    if (recording) recording->add(entry);
  };
  try {
    if (player) {
      Entry played = player->play(entry);
      played.sent = std::move(entry.sent);
      entry = std::move(played);
    } else {
      live();
    }
  } catch (const Error& error) {
    entry.received.clear();
    entry.error = error.code().name;
    entry.text = error.what();
    keep();
    throw;
  }
  keep();
}

void CaptureState::note_secret() {
  if (player) player->be_discreet();
  if (!std::exchange(secret_, true)) write_banners(false);
}

void CaptureState::run_began(const reports::RunResult& run) {
  run_ = &run;
  Entry entry{.kind = Entry::Kind::run, .number = run.info.seed};
  for (const auto& [key, value] : run.info.bench) {
    if (key == "name") entry.text = value;
  }
  record(std::move(entry));
  secret_ = player && player->holds_secrets();
  write_banners(false);
}

void CaptureState::scenario_began(const reports::ScenarioResult& scenario) {
  if (tracer) tracer->begin(Track::scenario, time(), scenario.id);
}

void CaptureState::step_began(const reports::ScenarioResult& scenario, const reports::StepResult& step) {
  const std::string place = fmt::format("step `{}` of scenario `{}`", step.id, scenario.id);
  record({.kind = Entry::Kind::mark, .text = place});
  if (player) player->set_place(place);
  if (tracer) tracer->begin(Track::step, time(), step.id);
}

void CaptureState::sample_added(const reports::StepResult& step, const reports::Sample& sample) {
  if (!tracer) return;
  const reports::MetricResult& metric = step.metrics.at(sample.metric);
  tracer->sample(metric.unit.empty() ? metric.name : fmt::format("{} ({})", metric.name, metric.unit),
                 sample.time, sample.value);
}

void CaptureState::step_ended(const reports::ScenarioResult& /*scenario*/, const reports::StepResult& step) {
  // The run's source follows the devices that its steps use.
  if (run_->info.source != banner_source_) write_banners(false);
  if (step.outcome.aborted && stop_.signal() != 0) {
    record({.kind = Entry::Kind::stop, .number = static_cast<std::uint64_t>(stop_.signal())});
  }
  if (tracer)
    tracer->end(Track::step, time(), step.id,
                step.error ? step.error->message : reports::to_string(step.verdict));
}

void CaptureState::scenario_ended(const reports::ScenarioResult& scenario) {
  if (tracer) tracer->end(Track::scenario, time(), scenario.id, reports::to_string(scenario.verdict));
  for (Output* output : outputs()) output->flush();
}

std::vector<Output*> CaptureState::outputs() {
  std::vector<Output*> all = tracer ? tracer->outputs() : std::vector<Output*>();
  if (recording) all.push_back(&*recording);
  return all;
}

void CaptureState::write_banners(bool finished) {
  banner_source_ = run_->info.source;
  std::string banner =
      fmt::format("cellbench {}, source: {}. {} {}", version(), reports::to_string(run_->info.source),
                  secret_ ? fmt::format("{}: passwords or keys crossed the bus in this run.", secrets_word)
                          : "No passwords or keys seen.",
                  finished ? "" : unfinished_word);
  banner.resize(banner_size, ' ');
  for (Output* output : outputs()) output->set_banner(banner);
}

void CaptureState::record(Entry entry) {
  if (recording) recording->add(entry);
}

}  // namespace cellbench::traces
