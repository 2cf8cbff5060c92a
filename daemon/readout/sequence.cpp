#include "daemon/readout/sequence.hpp"

#include "daemon/readout/link.hpp"
#include "hil_adapters/bus/device_wait.hpp"
#include "hil_adapters/chips/ntag5/harvesting.hpp"

namespace cellbench::readout {
namespace {

constexpr std::string_view configure_advice =
    "Set `configure_tags: true` in the bench file to have its EEPROM rewritten; that turns its wired I2C "
    "side off, and the old blocks are saved with the results.";

std::shared_ptr<TagLink> authenticated_link(const std::shared_ptr<FieldState>& field, Uid uid,
                                            ntag5::Addressing addressing) {
  const trust::Policy& policy = field->options.trust;
  const auto enforce = [&](const trust::Verdict& verdict) {
    if (verdict.trusted()) return;
    if (policy.on_failure == trust::OnFailure::shutdown) field->shut_down(uid, *verdict.rejection);
    field->saw_untrusted_tag = true;
  };
  enforce(policy.judge_uid(uid.printed()));
  // The tag is selected even if it was before, because it may have restarted since.
  if (addressing == ntag5::Addressing::selected) field->select(uid);
  auto link = std::make_shared<TagLink>(field, uid, addressing);
  trust::Authentication result = field->safeguards->authenticate(policy, link->tag);
  link->signature = result.signature;
  link->verdict = std::move(result.verdict);
  enforce(link->verdict);
  return link;
}

const ntag5::Configuration& configuration_of(TagLink& link) {
  if (!link.configuration) link.configuration = link.tag.read_configuration();
  if (link.configuration->harvests_from_boot()) link.field->saw_boot_harvester = true;
  return *link.configuration;
}

/// Returns the link to the restarted tag.
std::shared_ptr<TagLink> reconfigure(TagLink& link, const Reconfiguration& plan) {
  FieldState& field = *link.field;
  field.reader.require(iso15693::Ability::field_control, "Configuring a tag");
  if (field.options.before_configuring) field.options.before_configuring(plan);
  try {
    for (const ntag5::BlockChange& change : plan.changes) link.tag.write_config(change.number, change.after);
  } catch (const Error& error) {
    // The EEPROM may now hold settings that are not in force, and only a restart makes the two agree.
    if (error.code().blame == Blame::device) field.turn_off("was turned off after a failed write");
    throw;
  }
  field.turn_off(fmt::format("was cycled to configure tag {}", plan.uid.to_string()));
  field.turn_on();
  if (plan.before.harvests_from_boot()) field.await_boot_ramp();
  return authenticated_link(link.field, plan.uid, link.addressing);
}

void power_up(TagLink& link, const Supply& supply, std::string_view advice) {
  const ntag5::Configuration& configuration = configuration_of(link);
  if (const std::string problem = configuration.harvesting_problem(supply); !problem.empty()) {
    fail(errors::tag_not_configured, "Tag {} cannot be powered as asked: {}. {}", link.tag.uid().to_string(),
         problem, advice);
  }
  ntag5::start_harvesting(link.tag, configuration);
  link.powered_at = link.field->clock.now();
}

}  // namespace

DiscoveredTag::DiscoveredTag(std::shared_ptr<FieldState> field, Uid uid)
    : field_(std::move(field)), epoch_(field_->epoch()), uid_(uid) {}

AuthenticatedTag DiscoveredTag::authenticate(std::optional<ntag5::Addressing> addressing) const {
  field_->require_epoch(epoch_, uid_);
  field_->turn_on();
  if (field_->saw_boot_harvester) field_->await_boot_ramp();
  return AuthenticatedTag(authenticated_link(field_, uid_, addressing.value_or(field_->options.addressing)));
}

Uid AuthenticatedTag::uid() const { return link_->tag.uid(); }
bool AuthenticatedTag::valid() const { return link_->valid(); }
void AuthenticatedTag::revoke() const { link_->revoked = true; }
ntag5::Addressing AuthenticatedTag::addressing() const { return link_->addressing; }
const trust::Verdict& AuthenticatedTag::verdict() const { return link_->verdict; }
const ntag5::Signature& AuthenticatedTag::signature() const { return link_->signature; }
ntag5::Tag& AuthenticatedTag::chip() const { return link_->tag; }

Bytes AuthenticatedTag::read_memory(std::size_t offset, std::size_t size) const {
  return link_->tag.read_memory(offset, size);
}

void AuthenticatedTag::write_memory(std::size_t offset, ByteView data) const {
  link_->tag.write_memory(offset, data);
}

PoweredTag AuthenticatedTag::harvest(const Supply& supply) const {
  supply.validate();
  link_->require_valid();
  std::shared_ptr<TagLink> link = link_;
  const bool may_configure = link->field->options.configure_tags;
  Reconfiguration plan{uid(), configuration_of(*link)};
  if (may_configure) plan.changes = plan.before.changes_for(supply);
  if (!plan.changes.empty()) link = reconfigure(*link, plan);
  power_up(*link, supply,
           may_configure ? "It did not keep what was written: try another tag." : configure_advice);
  return {link, plan.changes.size()};
}

PoweredTag AuthenticatedTag::harvest_as_configured(const Supply& supply) const {
  power_up(*link_, supply, "Check that it is the tag that was set up earlier.");
  return {link_, 0};
}

Supply PoweredTag::supply() const { return link_->configuration->supply(); }

Bytes PoweredTag::read_sram(std::size_t offset, std::size_t size) const {
  return link_->tag.read_sram(offset, size);
}

void PoweredTag::write_sram(std::size_t offset, ByteView data) const { link_->tag.write_sram(offset, data); }

MasterTag PoweredTag::init_tag() const {
  const ntag5::Configuration& stored = *link_->configuration;
  const auto ready = [](const ntag5::Block& config) {
    return ntag5::is_i2c_master(config) && ntag5::has_sram(config);
  };
  if (const ntag5::Block in_force = link_->tag.read_config(ntag5::block::config_in_force); !ready(in_force)) {
    fail(errors::not_master_mode, "Tag {} is not an I2C master with SRAM (CONFIG_1 is {:02X}h). {}",
         uid().to_string(), in_force[1],
         ready(stored.config)
             ? "Its EEPROM says it should be: remove any wired supply, so that the tag restarts "
               "with the field, and check that it is no NTP5312, which has no master."
             : configure_advice);
  }
  if (const std::string problem = stored.i2c_problem(); !problem.empty()) {
    fail(errors::tag_not_configured, "Tag {} cannot drive a sensor: {}. {}", uid().to_string(), problem,
         configure_advice);
  }
  if (!link_->i2c) link_->i2c.emplace(link_->tag, stored.i2c_timing());
  return MasterTag(*this);
}

bus::I2cBus& MasterTag::i2c() const { return *link_->i2c; }
ntag5::I2cTiming MasterTag::i2c_timing() const { return link_->configuration->i2c_timing(); }

void MasterTag::await_start_up(Duration time) const {
  link_->require_valid();
  bus::await_device(link_->field->clock, link_->field->ledger, link_->powered_at + time);
}

std::unique_ptr<sensors::Sampler> MasterTag::sampler_for(const sensors::Sensor& sensor, ByteView calibration,
                                                         Sampling sampling) const {
  FieldState& field = *link_->field;
  return sensor.sampler(i2c(), field.clock, field.ledger, calibration,
                        field.safeguards->checks_for(sampling));
}

SensorTag MasterTag::init_sensor() const {
  await_start_up(bmp180::start_up_time);
  return {*this, bmp180::identify(i2c())};
}

SensorTag MasterTag::init_sensor(const bmp180::Calibration& known) const {
  await_start_up(bmp180::start_up_time);
  return {*this, known};
}

Sampler::Sampler(const std::shared_ptr<TagLink>& link, const bmp180::Calibration& calibration,
                 Sampling sampling)
    : link_(link),
      sensor_(*link->i2c, link->field->clock, link->field->ledger, calibration,
              link->field->safeguards->checks_for(sampling)),
      trusted_(link->verdict.trusted()),
      verified_(sampling.verify != Verify::none) {}

bool Sampler::valid() const { return link_->valid(); }

Sample Sampler::judged(const bmp180::Reading& reading) const {
  Sample sample{reading, trusted_};
  sample.verified = verified_;
  return sample;
}

std::optional<Sample> Sampler::collect() {
  const auto reading = sensor_.collect();
  if (!reading) return std::nullopt;
  return judged(*reading);
}

}  // namespace cellbench::readout
