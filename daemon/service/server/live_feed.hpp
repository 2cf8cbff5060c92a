// A run's progress, for the daemon. It never holds the run up: the journal is the record, so what is too
// much to send is thinned or left out.
#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "daemon/service/server/encoding.hpp"
#include "reports/results.hpp"

namespace cellbench::server {

class LiveFeed final : public reports::Observer {
 public:
  explicit LiveFeed(int socket) : socket_(socket) {}

  /// Sends what has gathered. Another thread calls it ten times a second.
  void flush();
  /// Waits until the event has gone, or the daemon has.
  void deliver(std::string_view name, const Json& data);

  void step_began(const reports::ScenarioResult& scenario, const reports::StepResult& step) override;
  void sample_added(const reports::StepResult& step, const reports::Sample& sample) override;
  void warned(std::string_view message) override;
  void progressed(std::uint64_t done, std::uint64_t total) override;
  void step_ended(const reports::ScenarioResult& scenario, const reports::StepResult& step) override;

 private:
  /// Every `stride`th sample of a metric since the last flush.
  struct Trace {
    std::string metric;
    std::string unit;
    std::vector<reports::Sample> samples;
    std::uint64_t seen = 0;
    std::uint64_t stride = 1;
  };

  void offer(std::string_view name, std::vector<Json::Member> members);
  void offer_samples();
  void send(int flags);

  int socket_;
  std::mutex mutex_;
  std::string unsent_;
  std::size_t offered_ = 0;  ///< Since the last flush.
  std::size_t warnings_ = 0;
  std::string source_;
  std::string scenario_;
  std::string step_;
  std::map<reports::MetricId, Trace> traces_;
  std::optional<std::pair<std::uint64_t, std::uint64_t>> progress_;
};

}  // namespace cellbench::server
