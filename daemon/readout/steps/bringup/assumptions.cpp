#include "daemon/readout/steps/bringup/assumptions.hpp"

namespace cellbench::steps::bringup {
namespace {

/// Returns the supply that needs no change to the tag.
readout::Supply stored_supply(const readout::AuthenticatedTag& tag) {
  const ntag5::Configuration configuration = tag.chip().read_configuration();
  const double volts = configuration.supply().volts;
  if (volts > 0 && configuration.changes_for({.volts = volts}).empty()) return {.volts = volts};
  fail(errors::tag_not_configured,
       "Tag {} is not set up for a sensor, and a trial writes no EEPROM. Run the readout once with "
       "`configure_tags: true`.",
       tag.uid().to_string());
}

readout::AuthenticatedTag discover_and_authenticate(const Subject& subject) {
  subject.reader.session().discover();
  return subject.reader.session().authenticate(subject.uid);
}

}  // namespace

const std::vector<Assumption>& all_assumptions() {
  static const std::vector<Assumption> all = [] {
    std::vector<Assumption> joined;
    for (const auto& part : {reader_assumptions(), tag_assumptions(), sensor_assumptions()}) {
      joined.insert(joined.end(), part.begin(), part.end());
    }
    return joined;
  }();
  return all;
}

Observation try_assumption(const Assumption& assumption, const Subject& subject) {
  readout::Field& field = subject.reader.session().field();
  if (assumption.needs_time_stamps && !field.can(iso15693::Ability::time_stamps))
    return {{}, "this reader lacks time stamps"};
  field.off();
  const Observation observation = assumption.trial(subject);
  field.off();
  return observation;
}

readout::AuthenticatedTag ready_to_harvest(const Subject& subject) {
  readout::AuthenticatedTag tag = discover_and_authenticate(subject);
  stored_supply(tag);
  return tag;
}

readout::MasterTag powered_master(const Subject& subject) {
  const readout::AuthenticatedTag tag = discover_and_authenticate(subject);
  readout::MasterTag master = tag.harvest(stored_supply(tag)).init_tag();
  subject.bench.clock().sleep_for(bmp180::start_up_time);
  return master;
}

}  // namespace cellbench::steps::bringup
