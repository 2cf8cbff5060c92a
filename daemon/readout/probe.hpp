#pragma once

#include <memory>
#include <optional>
#include <string>

#include "daemon/readout/recovery.hpp"

namespace cellbench::readout {

struct Measurement {
  sensors::Values values{};
  bool trusted = true;
};

/// A probe gives the samples of one sensor, whichever bus that is on.
class Probe {
 public:
  virtual ~Probe() = default;
  /// Does now what the next sample would have to do first, such as the stages that a rest has undone.
  virtual void wake() {}
  /// Starts a sample, so that other probes can be served while it converts.
  virtual void start() {}
  /// Returns the sample that was started, or else takes a whole one.
  virtual Measurement sample() = 0;
};

/// This probe samples a tag's sensor with recovery. The session must have initialised it, and outlive this.
class TagProbe final : public Probe {
 public:
  /// Sends nothing. `step` is the caller's name, for `step_missing`.
  TagProbe(Session& session, Recovery& recovery, std::string step, Uid uid, Sampling sampling)
      : session_(&session), recovery_(&recovery), step_(std::move(step)), uid_(uid), sampling_(sampling) {}

  void wake() override;
  void start() override;
  Measurement sample() override;

 private:
  sensors::Sampler& sampler();

  Session* session_;
  Recovery* recovery_;
  std::string step_;
  Uid uid_;
  Sampling sampling_;
  /// The handle keeps the sampler's bus alive.
  std::optional<MasterTag> tag_;
  std::unique_ptr<sensors::Sampler> sampler_;
  bool started_ = false;
};

}  // namespace cellbench::readout
