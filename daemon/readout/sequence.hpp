// The readout sequence. Each stage yields the handle that the next one needs:
//
//   Field::discover, choose -> DiscoveredTag::authenticate -> AuthenticatedTag::harvest
//     -> PoweredTag::init_tag -> MasterTag::init_sensor -> SensorTag::sampler -> Sampler::sample
//
// Handles are cheap to copy, and each can do what the earlier authenticated ones can. They select their tag
// again when another was used meanwhile. Once the field has been off they fail with `stale_handle`.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "daemon/readout/trust/policy.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/bus/ledger.hpp"
#include "hil_adapters/chips/bmp180/sensor.hpp"
#include "hil_adapters/chips/iso15693/inventory.hpp"
#include "hil_adapters/chips/ntag5/tag.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode no_tag{"no_tag", Blame::device};
inline constexpr ErrorCode several_tags{"several_tags", Blame::device};
inline constexpr ErrorCode duplicate_uid{"duplicate_uid", Blame::device};
inline constexpr ErrorCode tag_not_configured{"tag_not_configured", Blame::device};
inline constexpr ErrorCode not_master_mode{"not_master_mode", Blame::device};
inline constexpr ErrorCode shut_down{"shut_down", Blame::device};
inline constexpr ErrorCode stale_handle{"stale_handle", Blame::input};
inline constexpr ErrorCode step_missing{"step_missing", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::readout {

using bmp180::Sampling;
using bmp180::Verify;
using iso15693::Uid;
using ntag5::Supply;

/// What is about to be written to a tag's EEPROM.
struct Reconfiguration {
  Uid uid;
  ntag5::Configuration before;
  std::vector<ntag5::BlockChange> changes;
};

/// Safeguards that a test takes out, to prove that it would notice.
struct PlantedBugs {
  bool no_status_check = false;           ///< Samples are called verified without a look at any status.
  bool no_second_authentication = false;  ///< A UID that was authenticated once keeps its verdict.
  bool no_field_off_guard = false;        ///< The field stays on after a rejection, and at the end.
};

struct Options {
  trust::Policy trust;
  /// Whether `harvest` may rewrite a tag's configuration.
  bool configure_tags = false;
  /// Called before the first write, to save the old blocks. If it throws, nothing is written.
  std::function<void(const Reconfiguration&)> before_configuring;
  ntag5::Addressing addressing = ntag5::Addressing::selected;
};

struct Sample : bmp180::Reading {
  bool trusted = false;
};

class FieldState;
class TagLink;
class PoweredTag;
class MasterTag;
class SensorTag;

/// See bmp180::Sampler.
class Sampler {
 public:
  Sample sample() { return judged(sensor_.sample()); }

  void start() { sensor_.start(); }
  void start_last() { sensor_.start_last(); }
  std::optional<Sample> collect();
  Duration ready_at() const { return sensor_.ready_at(); }
  /// As for the tag's handles.
  bool valid() const;

 private:
  friend class SensorTag;
  Sampler(const std::shared_ptr<TagLink>& link, const bmp180::Calibration& calibration, Sampling sampling);
  Sample judged(const bmp180::Reading& reading) const;

  std::shared_ptr<TagLink> link_;
  bmp180::Sampler sensor_;
  bool trusted_;
  bool verified_;
};

/// A tag that the policy has accepted, or let through with `on_failure: warn`.
class AuthenticatedTag {
 public:
  Uid uid() const;
  /// False once the field has been off, or after `revoke`.
  bool valid() const;
  /// Ends every handle that came from this authentication, because the tag may no longer be the same.
  void revoke() const;
  ntag5::Addressing addressing() const;
  bool trusted() const { return verdict().trusted(); }
  const trust::Verdict& verdict() const;
  /// All zero if the tag would not give one.
  const ntag5::Signature& signature() const;

  Bytes read_memory(std::size_t offset, std::size_t size) const;
  void write_memory(std::size_t offset, ByteView data) const;
  /// The driver, for configuration blocks and session registers. It lives as long as this handle.
  ntag5::Tag& chip() const;

  /// Powers the tag's wired side. If its EEPROM is not set for this supply and for master mode, and
  /// `configure_tags` allows, it is first rewritten, the field is cycled and the tag is authenticated
  /// again: every earlier handle, this one too, is then stale. Fails with `tag_not_configured`,
  /// `field_too_weak` or `vcc_missing`.
  PoweredTag harvest(const Supply& supply = {}) const;
  /// The same, but it never writes to the EEPROM.
  PoweredTag harvest_as_configured(const Supply& supply) const;

 protected:
  explicit AuthenticatedTag(std::shared_ptr<TagLink> link) : link_(std::move(link)) {}

  std::shared_ptr<TagLink> link_;

 private:
  friend class DiscoveredTag;
};

/// A tag with VCC.
class PoweredTag : public AuthenticatedTag {
 public:
  /// What the tag is set to deliver.
  Supply supply() const;
  /// How many EEPROM blocks `harvest` rewrote.
  std::size_t blocks_written() const { return blocks_written_; }

  Bytes read_sram(std::size_t offset, std::size_t size) const;
  void write_sram(std::size_t offset, ByteView data) const;

  /// Confirms that master mode and SRAM are in force, and that the I2C clock and watchdog are sound. Fails
  /// with `not_master_mode` or `tag_not_configured`.
  MasterTag init_tag() const;

 private:
  friend class AuthenticatedTag;
  PoweredTag(std::shared_ptr<TagLink> link, std::size_t blocks_written)
      : AuthenticatedTag(std::move(link)), blocks_written_(blocks_written) {}

  std::size_t blocks_written_;
};

/// A tag that works as an I2C bus.
class MasterTag : public PoweredTag {
 public:
  /// It lives as long as this handle.
  bus::I2cBus& i2c() const;
  ntag5::I2cTiming i2c_timing() const;

  /// Waits out what is left of the sensor's start-up; then see bmp180::identify.
  SensorTag init_sensor() const;
  /// Only waits: the calibration is known, and the first sample shows whether the sensor is there.
  SensorTag init_sensor(const bmp180::Calibration& known) const;

 private:
  friend class PoweredTag;
  explicit MasterTag(const PoweredTag& tag) : PoweredTag(tag) {}
};

/// A tag with a BMP180 whose calibration has been read.
class SensorTag : public MasterTag {
 public:
  const bmp180::Calibration& calibration() const { return calibration_; }
  /// Sends nothing. Make one for a series of samples.
  Sampler sampler(Sampling sampling = {}) const { return {link_, calibration_, sampling}; }

 private:
  friend class MasterTag;
  SensorTag(const MasterTag& tag, const bmp180::Calibration& calibration)
      : MasterTag(tag), calibration_(calibration) {}

  bmp180::Calibration calibration_;
};

/// A tag that answered an inventory, and of which nothing else is known.
class DiscoveredTag {
 public:
  Uid uid() const { return uid_; }

  /// Checks the UID against the allow-list, then the signature. A rejection under `shutdown` turns the field
  /// off for good and fails with `unknown_uid` or `bad_signature`; under `warn` the handle is untrusted.
  /// The default addressing is that of the Options.
  AuthenticatedTag authenticate(std::optional<ntag5::Addressing> addressing = {}) const;

 private:
  friend class Field;
  DiscoveredTag(std::shared_ptr<FieldState> field, Uid uid);

  std::shared_ptr<FieldState> field_;
  std::uint64_t epoch_;
  Uid uid_;
};

/// Owns the reader's field, which is off when this goes out of scope. Nothing else may switch the field or
/// select tags meanwhile. The reader, clock and ledger must outlive it and its handles.
class Field {
 public:
  /// Sends nothing.
  Field(iso15693::Transceiver& reader, bus::Clock& clock, bus::Ledger& ledger, Options options);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  ~Field();

  /// Turns the field on if it is off, and finds every tag. Fails with `no_tag` if there is none, and with
  /// `shut_down` after a rejection.
  const iso15693::Inventory& discover();
  /// What the latest `discover` found; empty before it, and after `off`.
  const iso15693::Inventory& tags() const { return tags_; }

  /// One of those tags; without a UID, the only one. Fails with `no_tag`, `several_tags` or `duplicate_uid`.
  DiscoveredTag choose(std::optional<Uid> uid = {}) const;

  /// Ends every handle. `discover` starts again.
  void off();
  /// Ends every handle too, but remembers the tags: authenticating one turns the field on again.
  void rest();
  /// For code that has sent frames of its own: the next handle that is used selects its tag again.
  void forget_selection();
  /// For such code too: fails with `shut_down` after a rejection.
  void require_not_shut_down() const;
  /// What going out of scope does.
  void close();
  /// For how long the field has been on, in all.
  Duration time_on() const;
  /// Fails with `bad_usage` unless the policy is that of a virtual bench.
  void plant(const PlantedBugs& bugs);
  /// Whether `warn` has let any rejected tag through.
  bool saw_untrusted_tag() const;

 private:
  std::shared_ptr<FieldState> state_;
  iso15693::Inventory tags_;
};

}  // namespace cellbench::readout
