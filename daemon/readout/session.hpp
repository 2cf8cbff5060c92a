#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/readout/sequence.hpp"

namespace cellbench::readout {

/// This sensor was found on a tag's bus.
struct TagSensor {
  MasterTag tag;
  const sensors::Sensor* type;
  Bytes calibration;

  std::unique_ptr<sensors::Sampler> sampler(Sampling how = {}) const {
    return tag.sampler_for(*type, calibration, how);
  }
};

/// A session keeps the sequence's handles between steps that are called one by one, for any number of tags.
///
/// A call without a UID means the tag that was last named, or else the only one in the field. A call out of
/// order fails with `step_missing` and names the step to add. Repeating a step drops the tag's later stages.
///
/// After `suspend` or `rest`, the next call for a tag first repeats the stages that it had reached, from
/// authentication on.
class Session {
 public:
  /// Sends nothing. The field is off when the session ends.
  Session(iso15693::Transceiver& reader, bus::Clock& clock, bus::Ledger& ledger, Options options)
      : field_(reader, clock, ledger, std::move(options)) {}

  const iso15693::Inventory& discover();
  AuthenticatedTag authenticate(std::optional<Uid> uid = {},
                                std::optional<ntag5::Addressing> addressing = {});
  PoweredTag harvest(const Supply& supply = {}, std::optional<Uid> uid = {});
  MasterTag init_tag(std::optional<Uid> uid = {});
  /// Waits for the sensor, checks its identity and reads its calibration. `type` must outlive the session.
  const TagSensor& init_sensor(const sensors::Sensor& type, std::optional<Uid> uid = {});
  /// This reads nothing if the tag is trusted and its calibration is `listed`, or was read earlier.
  const TagSensor& init_sensor_cached(const sensors::Sensor& type, Uid uid, std::optional<Bytes> listed);

  // These return what an earlier step left. `step` is the caller's name, for the error.
  AuthenticatedTag authenticated(std::string_view step, std::optional<Uid> uid = {});
  PoweredTag powered(std::string_view step, std::optional<Uid> uid = {});
  MasterTag master(std::string_view step, std::optional<Uid> uid = {});
  const TagSensor& sensor(std::string_view step, std::optional<Uid> uid = {});
  /// This also makes sure that two readings of the calibration agree, since I2C has no checksum. It fails
  /// with `bad_calibration` if they do not.
  const TagSensor& confirmed_sensor(std::string_view step, std::optional<Uid> uid = {});
  /// Returns the type that `init_sensor` was given for the tag, or else the default one. It sends nothing.
  const sensors::Sensor& sensor_type(Uid uid) const;

  /// Returns the tag that a call with this UID means.
  Uid resolve(std::string_view step, std::optional<Uid> uid) { return choose(step, uid).uid(); }
  /// Returns the tags of a step that takes several. `all` means every tag found, and so does no UID from then
  /// on, until one is named.
  std::vector<Uid> resolve_many(std::string_view step, std::optional<Uid> uid, bool all);

  /// Ends the tag's handles, because it may have lost power or been replaced. It sends nothing.
  void suspend(Uid uid);
  /// Turns the field off, and suspends every tag.
  void rest();

  Field& field() { return field_; }

 private:
  struct Stages {
    std::optional<AuthenticatedTag> authenticated;
    std::optional<PoweredTag> powered;
    std::optional<MasterTag> master;
    std::optional<TagSensor> sensor;
    Supply supply;
    /// The handles have ended, and only say which stages to repeat.
    bool suspended = false;
    /// The sensor itself is in doubt, so its calibration is to be read again.
    bool reread = false;
    /// This many readings of the calibration agree, counting one for a cached calibration.
    int witnesses = 0;
  };

  DiscoveredTag choose(std::string_view step, std::optional<Uid> uid);
  /// Returns the tag's handles, of which the first `count` are there and valid.
  Stages& stages(std::string_view step, std::optional<Uid> uid, std::size_t count);
  void resume(Stages& held, const DiscoveredTag& tag);
  const TagSensor& read_sensor(Stages& held, const sensors::Sensor& type);
  static const TagSensor& assume_sensor(Stages& held, const sensors::Sensor& type, const Bytes& calibration);

  Field field_;
  std::map<Uid, Stages> tags_;
  /// The latest calibration read from each trusted tag is kept, by the sensor's name.
  std::map<std::pair<Uid, std::string>, Bytes> calibrations_;
  std::optional<Uid> named_;
  /// While this is set, calls with a UID come from a loop over all tags, and name none.
  bool all_named_ = false;
};

}  // namespace cellbench::readout
