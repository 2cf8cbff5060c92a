#include "daemon/readout/probe.hpp"

#include <utility>

namespace cellbench::readout {

sensors::Sampler& TagProbe::sampler() {
  if (sampler_ && tag_->valid()) return *sampler_;
  started_ = false;
  sampler_.reset();
  const TagSensor& sensor = sampling_.verify == Verify::each ? session_->confirmed_sensor(step_, uid_)
                                                             : session_->sensor(step_, uid_);
  tag_ = sensor.tag;
  sampler_ = sensor.sampler(sampling_);
  return *sampler_;
}

void TagProbe::wake() {
  recovery_->attempt(uid_, [this] { return &sampler(); });
}

void TagProbe::start() {
  started_ = false;
  started_ = recovery_->attempt(uid_, [this] {
    sampler().start();
    return true;
  });
}

Measurement TagProbe::sample() {
  return recovery_->attempt(uid_, [this] {
    sensors::Sampler& source = sampler();
    return Measurement{std::exchange(started_, false) ? source.collect() : source.sample(), tag_->trusted()};
  });
}

}  // namespace cellbench::readout
