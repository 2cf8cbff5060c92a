#include "daemon/readout/session.hpp"

#include <algorithm>
#include <array>

namespace cellbench::readout {
namespace {

constexpr std::array<std::string_view, 4> stage_steps{"authenticate", "harvest", "init_tag", "init_sensor"};
// Each handle takes this many of those steps.
constexpr std::size_t to_authenticated = 1;
constexpr std::size_t to_powered = 2;
constexpr std::size_t to_master = 3;
constexpr std::size_t to_sensor = 4;

}  // namespace

const iso15693::Inventory& Session::discover() {
  const iso15693::Inventory& found = field_.discover();
  std::erase_if(tags_,
                [&](const auto& entry) { return !std::ranges::binary_search(found.uids, entry.first); });
  return found;
}

AuthenticatedTag Session::authenticate(std::optional<Uid> uid, std::optional<ntag5::Addressing> addressing) {
  const DiscoveredTag tag = choose("authenticate", uid);
  Stages& held = tags_[tag.uid()] = {};
  return held.authenticated.emplace(tag.authenticate(addressing));
}

PoweredTag Session::harvest(const Supply& supply, std::optional<Uid> uid) {
  Stages& held = stages("harvest", uid, to_authenticated);
  held = {.authenticated = held.authenticated};
  const PoweredTag tag = held.authenticated->harvest(supply);
  // Configuring the tag would have made the earlier handle stale.
  held = {.authenticated = tag, .powered = tag, .supply = supply};
  if (all_named_ && tag.blocks_written() != 0) {
    for (auto& [other, theirs] : tags_) theirs.suspended = theirs.authenticated && other != tag.uid();
  }
  return *held.powered;
}

MasterTag Session::init_tag(std::optional<Uid> uid) {
  Stages& held = stages("init_tag", uid, to_powered);
  held.master.reset();
  held.sensor.reset();
  return held.master.emplace(held.powered->init_tag());
}

const TagSensor& Session::init_sensor(const sensors::Sensor& type, std::optional<Uid> uid) {
  return read_sensor(stages("init_sensor", uid, to_master), type);
}

const TagSensor& Session::init_sensor_cached(const sensors::Sensor& type, Uid uid,
                                             std::optional<Bytes> listed) {
  Stages& held = stages("init_sensor", uid, to_master);
  const auto earlier = calibrations_.find({uid, type.name});
  if (!listed && earlier != calibrations_.end()) listed = earlier->second;
  return listed && held.master->trusted() ? assume_sensor(held, type, *listed) : read_sensor(held, type);
}

const TagSensor& Session::read_sensor(Stages& held, const sensors::Sensor& type) {
  held.sensor.reset();
  const MasterTag& tag = *held.master;
  tag.await_start_up(type.start_up_time);
  type.check_identity(tag.i2c());
  const Bytes calibration = type.read_calibration(tag.i2c());
  const auto earlier = calibrations_.find({tag.uid(), type.name});
  held.witnesses = earlier != calibrations_.end() && earlier->second == calibration ? 2 : 1;
  if (tag.trusted()) calibrations_[{tag.uid(), type.name}] = calibration;
  return held.sensor.emplace(TagSensor{tag, &type, calibration});
}

const TagSensor& Session::assume_sensor(Stages& held, const sensors::Sensor& type, const Bytes& calibration) {
  held.master->await_start_up(type.start_up_time);
  held.witnesses = 1;
  return held.sensor.emplace(TagSensor{*held.master, &type, calibration});
}

AuthenticatedTag Session::authenticated(std::string_view step, std::optional<Uid> uid) {
  return *stages(step, uid, to_authenticated).authenticated;
}

PoweredTag Session::powered(std::string_view step, std::optional<Uid> uid) {
  return *stages(step, uid, to_powered).powered;
}

MasterTag Session::master(std::string_view step, std::optional<Uid> uid) {
  return *stages(step, uid, to_master).master;
}

const TagSensor& Session::sensor(std::string_view step, std::optional<Uid> uid) {
  return *stages(step, uid, to_sensor).sensor;
}

const TagSensor& Session::confirmed_sensor(std::string_view step, std::optional<Uid> uid) {
  Stages& held = stages(step, uid, to_sensor);
  const TagSensor& sensor = *held.sensor;
  if (held.witnesses < 2 && sensor.type->read_calibration(sensor.tag.i2c()) != sensor.calibration) {
    fail(errors::bad_calibration,
         "The calibration of the sensor on tag {} is not what it was before. Check SDA and SCL for noise, "
         "and whether the sensor was replaced.",
         sensor.tag.uid().to_string());
  }
  held.witnesses = 2;
  return sensor;
}

const sensors::Sensor& Session::sensor_type(Uid uid) const {
  const auto held = tags_.find(uid);
  return held != tags_.end() && held->second.sensor ? *held->second.sensor->type : sensors::shipped().front();
}

std::vector<Uid> Session::resolve_many(std::string_view step, std::optional<Uid> uid, bool all) {
  if (uid || all) all_named_ = all;
  if (!all_named_ || field_.tags().uids.empty()) return {resolve(step, uid)};
  named_.reset();
  return field_.tags().uids;
}

void Session::suspend(Uid uid) {
  const auto held = tags_.find(uid);
  if (held == tags_.end() || !held->second.authenticated) return;
  held->second.authenticated->revoke();
  held->second.suspended = held->second.reread = true;
}

void Session::rest() {
  for (auto& [uid, held] : tags_) {
    if (held.authenticated && held.authenticated->valid()) held.suspended = true;
  }
  field_.rest();
}

void Session::resume(Stages& held, const DiscoveredTag& tag) {
  // `held` stays as it is until every stage has succeeded, so that a failure can be tried again.
  Stages fresh{.authenticated = tag.authenticate(held.authenticated->addressing()), .supply = held.supply};
  if (held.powered) fresh.powered = fresh.authenticated->harvest_as_configured(held.supply);
  if (held.master) fresh.master = fresh.powered->init_tag();
  if (held.sensor && (held.reread || !fresh.master->trusted())) {
    read_sensor(fresh, *held.sensor->type);
  } else if (held.sensor) {
    assume_sensor(fresh, *held.sensor->type, held.sensor->calibration);
  }
  held = std::move(fresh);
}

DiscoveredTag Session::choose(std::string_view step, std::optional<Uid> uid) {
  if (field_.tags().uids.empty()) fail(errors::step_missing, "`{}` needs `discover` before it.", step);
  DiscoveredTag tag = field_.choose(uid ? uid : named_);
  if (uid && !all_named_) named_ = uid;
  return tag;
}

Session::Stages& Session::stages(std::string_view step, std::optional<Uid> uid, std::size_t count) {
  const DiscoveredTag tag = choose(step, uid);
  const Uid chosen = tag.uid();
  Stages& held = tags_[chosen];
  if (held.suspended) resume(held, tag);
  const bool restarted = held.authenticated && !held.authenticated->valid();
  const std::array present{held.authenticated && !restarted, held.powered.has_value(),
                           held.master.has_value(), held.sensor.has_value()};
  const auto done = static_cast<std::size_t>(std::ranges::find(present, false) - present.begin());
  if (done >= count) return held;

  std::string missing;
  for (std::size_t i = done; i < count; ++i)
    missing += fmt::format("{}`{}`", i == done ? "" : ", ", stage_steps[i]);
  fail(errors::step_missing, "`{}` needs {} before it, for tag {}.{}", step, missing, chosen.to_string(),
       restarted
           ? " The field has been off since, as it is when a tag is configured, which undid earlier steps."
           : "");
}

}  // namespace cellbench::readout
