#include "daemon/service/server/live_feed.hpp"

#include <sys/socket.h>

#include <cerrno>

#include "daemon/host/http/message.hpp"

namespace cellbench::server {
namespace {

constexpr std::size_t trace_samples_max = 32;
constexpr std::size_t events_per_flush_max = 50;
constexpr std::size_t unsent_bytes_max = std::size_t{256} << 10;
constexpr std::size_t forwarded_warnings_max = 100;

}  // namespace

void LiveFeed::send(int flags) {
  while (!unsent_.empty()) {
    const ssize_t count = ::send(socket_, unsent_.data(), unsent_.size(), flags | MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return;
    if (count > 0) unsent_.erase(0, static_cast<std::size_t>(count));
  }
}

void LiveFeed::deliver(std::string_view name, const Json& data) {
  const std::scoped_lock lock(mutex_);
  unsent_ += http::event_text(name, data.dump());
  send(0);
}

void LiveFeed::offer(std::string_view name, std::vector<Json::Member> members) {
  if (++offered_ > events_per_flush_max || unsent_.size() > unsent_bytes_max) return;
  members.insert(members.begin(), {{"scenario", scenario_}, {"step", step_}, {"source", source_}});
  unsent_ += http::event_text(name, Json::object(std::move(members)).dump());
  send(MSG_DONTWAIT);
}

void LiveFeed::offer_samples() {
  for (const auto& [id, trace] : std::exchange(traces_, {})) {
    Json points = Json::array();
    bool untrusted = false;
    bool unverified = false;
    for (const reports::Sample& sample : trace.samples) {
      points.add(Json::array({to_seconds(sample.time), sample.value}));
      untrusted = untrusted || sample.quality.untrusted;
      unverified = unverified || sample.quality.unverified;
    }
    offer("samples", {{"metric", trace.metric},
                      {"unit", trace.unit},
                      {"points", std::move(points)},
                      {"untrusted", untrusted},
                      {"unverified", unverified}});
  }
}

void LiveFeed::flush() {
  const std::scoped_lock lock(mutex_);
  offered_ = 0;
  if (const auto progress = std::exchange(progress_, {}))
    offer("progress", {{"done", progress->first}, {"total", progress->second}});
  offer_samples();
  send(MSG_DONTWAIT);
}

void LiveFeed::step_began(const reports::ScenarioResult& scenario, const reports::StepResult& step) {
  const std::scoped_lock lock(mutex_);
  source_ = reports::to_string(step.source);
  scenario_ = scenario.id;
  step_ = step.id;
  offer("step", {{"verdict", Json()}});
}

void LiveFeed::sample_added(const reports::StepResult& step, const reports::Sample& sample) {
  const std::scoped_lock lock(mutex_);
  Trace& trace = traces_[sample.metric];
  if (trace.seen == 0) {
    source_ = reports::to_string(step.source);
    trace.metric = step.metrics.at(sample.metric).name;
    trace.unit = step.metrics.at(sample.metric).unit;
  }
  if (trace.seen++ % trace.stride != 0) return;
  trace.samples.push_back(sample);
  if (trace.samples.size() < trace_samples_max) return;
  for (std::size_t i = 0; i < trace_samples_max / 2; ++i) trace.samples[i] = trace.samples[2 * i];
  trace.samples.resize(trace_samples_max / 2);
  trace.stride *= 2;
}

void LiveFeed::warned(std::string_view message) {
  const std::scoped_lock lock(mutex_);
  if (++warnings_ > forwarded_warnings_max) return;
  unsent_ += http::event_text("warning", Json::object({{"message", message}}).dump());
  send(MSG_DONTWAIT);
}

void LiveFeed::progressed(std::uint64_t done, std::uint64_t total) {
  const std::scoped_lock lock(mutex_);
  progress_ = {done, total};
}

void LiveFeed::step_ended(const reports::ScenarioResult&, const reports::StepResult& step) {
  const std::scoped_lock lock(mutex_);
  progress_.reset();
  source_ = reports::to_string(step.source);
  offer_samples();
  offer("step", {{"verdict", reports::to_string(step.verdict)}});
}

}  // namespace cellbench::server
