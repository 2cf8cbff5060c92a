// Each stage of the readout sequence yields the handle that the next one needs:
//
//   Field::discover, choose -> DiscoveredTag::authenticate -> AuthenticatedTag::harvest
//     -> PoweredTag::init_tag -> MasterTag::i2c
//
// The sequence ends at that bus, which serves any sensor. `init_sensor().sampler()` wraps it for a BMP180.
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

using iso15693::Uid;
using ntag5::Supply;
using sensors::Sampling;
using sensors::Verify;

/// These changes are about to be written to a tag's EEPROM.
struct Reconfiguration {
  Uid uid;
  ntag5::Configuration before;
  std::vector<ntag5::BlockChange> changes;
};

/// A test takes these safeguards out, to prove that it would notice.
struct PlantedBugs {
  bool no_status_check = false;           ///< Samples are called verified without a look at any status.
  bool no_second_authentication = false;  ///< A UID that was authenticated once keeps its verdict.
  bool no_field_off_guard = false;        ///< The field stays on after a rejection, and at the end.
};

struct Options {
  trust::Policy trust;
  /// `harvest` may rewrite a tag's configuration only if this is set.
  bool configure_tags = false;
  /// This is called before the first write, to save the old blocks. If it throws, nothing is written.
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

/// This is a bmp180::Sampler on a tag, whose samples say whether the tag is trusted.
class Sampler {
 public:
  Sample sample() { return judged(sensor_.sample()); }

  void start() { sensor_.start(); }
  void start_last() { sensor_.start_last(); }
  std::optional<Sample> collect();
  Duration ready_at() const { return sensor_.ready_at(); }
  /// A sampler is valid as long as its tag's handles are.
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

/// The policy has accepted this tag, or let it through with `on_failure: warn`.
class AuthenticatedTag {
 public:
  Uid uid() const;
  /// A handle is invalid once the field has been off, or after `revoke`.
  bool valid() const;
  /// Ends every handle that came from this authentication, because the tag may no longer be the same.
  void revoke() const;
  ntag5::Addressing addressing() const;
  bool trusted() const { return verdict().trusted(); }
  const trust::Verdict& verdict() const;
  /// The signature is all zero if the tag would not give one.
  const ntag5::Signature& signature() const;

  Bytes read_memory(std::size_t offset, std::size_t size) const;
  void write_memory(std::size_t offset, ByteView data) const;
  /// The driver reaches configuration blocks and session registers. It lives as long as this handle.
  ntag5::Tag& chip() const;

  /// Powers the tag's wired side. If its EEPROM is not set for this supply and for master mode, and
  /// `configure_tags` allows, it is first rewritten, the field is cycled and the tag is authenticated
  /// again: every earlier handle, this one too, is then stale. It fails with `tag_not_configured`,
  /// `field_too_weak`, `vcc_missing` or `reader_unable`.
  PoweredTag harvest(const Supply& supply = {}) const;
  /// Powers the tag's wired side, and never writes to the EEPROM.
  PoweredTag harvest_as_configured(const Supply& supply) const;

 protected:
  explicit AuthenticatedTag(std::shared_ptr<TagLink> link) : link_(std::move(link)) {}

  std::shared_ptr<TagLink> link_;

 private:
  friend class DiscoveredTag;
};

/// This tag has VCC.
class PoweredTag : public AuthenticatedTag {
 public:
  /// The tag is set to deliver this.
  Supply supply() const;
  /// `harvest` rewrote this many EEPROM blocks.
  std::size_t blocks_written() const { return blocks_written_; }

  Bytes read_sram(std::size_t offset, std::size_t size) const;
  void write_sram(std::size_t offset, ByteView data) const;

  /// Confirms that master mode and SRAM are in force, and that the I2C clock and watchdog are sound. It
  /// fails with `not_master_mode` or `tag_not_configured`.
  MasterTag init_tag() const;

 private:
  friend class AuthenticatedTag;
  PoweredTag(std::shared_ptr<TagLink> link, std::size_t blocks_written)
      : AuthenticatedTag(std::move(link)), blocks_written_(blocks_written) {}

  std::size_t blocks_written_;
};

/// This tag works as an I2C bus.
class MasterTag : public PoweredTag {
 public:
  /// The bus lives as long as this handle.
  bus::I2cBus& i2c() const;
  ntag5::I2cTiming i2c_timing() const;
  /// Waits until the devices on the bus have had power for `time`.
  void await_start_up(Duration time) const;
  /// The sampler must not outlive this handle.
  std::unique_ptr<sensors::Sampler> sampler_for(const sensors::Sensor& sensor, ByteView calibration,
                                                Sampling sampling) const;

  /// Waits out a BMP180's start-up, and calls bmp180::identify.
  SensorTag init_sensor() const;
  /// This only waits, since the calibration is known and the first sample shows whether the sensor is there.
  SensorTag init_sensor(const bmp180::Calibration& known) const;

 private:
  friend class PoweredTag;
  explicit MasterTag(const PoweredTag& tag) : PoweredTag(tag) {}
};

/// This tag has a BMP180 whose calibration has been read.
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

/// This tag answered an inventory, and nothing else is known of it.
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

/// This owns the reader's field, which is off when it goes out of scope. Nothing else may switch the field or
/// select tags meanwhile. The reader, clock and ledger must outlive it and its handles.
class Field {
 public:
  /// Sends nothing.
  Field(iso15693::Transceiver& reader, bus::Clock& clock, bus::Ledger& ledger, Options options);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  ~Field();

  /// Turns the field on if it is off, and finds every tag. It fails with `no_tag` if there is none, and
  /// with `shut_down` after a rejection.
  const iso15693::Inventory& discover();
  /// The latest `discover` found these. The list is empty before it, and after `off`.
  const iso15693::Inventory& tags() const { return tags_; }

  /// Picks the tag with that UID, or the only one. It fails with `no_tag`, `several_tags` or `duplicate_uid`.
  DiscoveredTag choose(std::optional<Uid> uid = {}) const;

  /// Ends every handle, and `discover` starts again. Without field control it then fails, as `rest` does.
  void off();
  /// Ends every handle too, but remembers the tags: authenticating one turns the field on again.
  void rest();
  /// Code that has sent frames of its own calls this, so that the next handle in use selects its tag again.
  void forget_selection();
  /// Fails with `shut_down` after a rejection.
  void require_not_shut_down() const;
  /// Ends every handle and turns the field off if the reader can, as going out of scope does.
  void close();
  /// The field has been on for this long in all.
  Duration time_on() const;
  bool can(iso15693::Ability ability) const;
  const trust::Policy& policy() const;
  /// Puts in weak parts, and fails with `bad_usage` unless the policy is that of a virtual bench. The library
  /// `faults` defines it, so a program that does not link that holds no weak part.
  void plant(const PlantedBugs& bugs);
  /// Tells whether `warn` has let any rejected tag through.
  bool saw_untrusted_tag() const;

 private:
  std::shared_ptr<FieldState> state_;
  iso15693::Inventory tags_;
};

}  // namespace cellbench::readout
