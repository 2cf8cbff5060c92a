// These checks cover what lies behind the reader, and on the wired bus.
#include <algorithm>

#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/doctor/walk.hpp"
#include "daemon/readout/session.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::doctor {
namespace {

std::string reading_text(const bmp180::Reading& reading) {
  return fmt::format("a BMP180 reads {:.1f} degC and {:.2f} hPa", reading.temperature_degc,
                     reading.pressure_pa.value_or(0) / 100);
}

Finding find_tags(Walk& walk, readout::Session& session) {
  const std::vector<iso15693::Uid>& uids = walk.found.tags = session.discover().uids;
  const std::string followed =
      session.field().choose(walk.request.uid.value_or(uids.front())).uid().to_string();
  if (uids.size() == 1) return good(followed);
  return good(fmt::format("{} tags; following {} (--uid names another)", uids.size(), followed));
}

Finding judge_trust(const readout::AuthenticatedTag& tag) {
  if (tag.trusted()) return good("signed by " + tag.verdict().key);
  Finding finding = diagnose(*tag.verdict().rejection);
  finding.result = Result::warning;
  return finding;
}

/// Returns the voltage that the tag is set to, unless its code is a reserved one.
readout::Supply own_supply(const ntag5::Configuration& configuration) {
  const double volts = configuration.supply().volts;
  return volts > 0 ? readout::Supply{.volts = volts} : readout::Supply{};
}

Finding judge_configuration(const Walk& walk, const std::vector<ntag5::BlockChange>& changes) {
  if (changes.empty()) return good("master mode, with enough current for a sensor");
  const std::string reasons = list_text(changes, &ntag5::BlockChange::reason, "; ");
  // The first run will see to it, or the tag may be meant for the wired bus.
  const bool expected = (walk.file["configure_tags"].present() && walk.file["configure_tags"].boolean()) ||
                        std::ranges::any_of(walk.file.devices("wired"), [](const bench::DeviceEntry* wired) {
                          return wired->address().present();
                        });
  return {expected ? Result::warning : Result::fault,
          reasons + ". Harvesting and the sensor are not checked",
          {cause::tag_not_configured},
          Blame::device};
}

bus::I2cStatus call_address(bus::I2cBus& bus, std::uint8_t address) {
  return bus.prepare({{.address = address, .read_size = 1}})->run().front().status;
}

Finding survey_wired_bus(Walk& walk, bench::WiredDevice& wired) {
  bus::I2cBus& bus = wired.bus();
  const std::uint8_t tag_address = wired.tag_address();
  const bus::I2cStatus sensor = call_address(bus, bmp180::i2c_address);
  if (sensor == bus::I2cStatus::timeout) {
    return fault("SDA or SCL does not rise", {cause::no_pull_ups, cause::i2c_shorted});
  }
  // A tag in standby misses the call that wakes it.
  call_address(bus, tag_address);
  const bool has_tag = call_address(bus, tag_address) == bus::I2cStatus::ok;
  const std::string tag_text =
      fmt::format("{} answers at {:02X}h", has_tag ? "a tag" : "no tag", tag_address);
  if (sensor != bus::I2cStatus::ok) {
    return {has_tag ? Result::ok : Result::fault, "no BMP180; " + tag_text,
            has_tag ? std::vector<Cause>()
                    : std::vector{cause::device_absent, cause::sda_scl_swapped, cause::no_pull_ups},
            Blame::device};
  }
  bmp180::Sampler sampler(bus, walk.bench.clock(), walk.bench.ledger(), bmp180::identify(bus),
                          {.pressure = true});
  return good(reading_text(sampler.sample()) + "; " + tag_text);
}

}  // namespace

void check_tag(Walk& walk, iso15693::Transceiver& reader) {
  readout::Session session(reader, walk.bench.clock(), walk.bench.ledger(),
                           {.trust = bench::trust_policy(walk.file), .configure_tags = false});
  if (!walk.check("tags", [&] { return find_tags(walk, session); })) return;
  const iso15693::Uid uid = walk.request.uid.value_or(walk.found.tags.front());
  if (!walk.check("trust", [&] { return judge_trust(session.authenticate(uid)); })) return;

  std::optional<readout::Supply> supply;
  walk.check("tag_setup", [&] {
    const ntag5::Configuration configuration = session.authenticated("doctor").chip().read_configuration();
    const std::vector<ntag5::BlockChange> changes = configuration.changes_for(own_supply(configuration));
    if (changes.empty()) supply = own_supply(configuration);
    return judge_configuration(walk, changes);
  });
  const auto harvest = [&] {
    const readout::Supply given = session.harvest(*supply).supply();
    return good(
        fmt::format("VCC is up, set to {:.1f} V at {:.1f} mA", given.volts, given.milliamps.value_or(0)));
  };
  if (!supply || !walk.check("harvesting", harvest)) return;
  walk.check("sensor", [&] {
    return good(reading_text(session.init_tag().init_sensor().sampler({.pressure = true}).sample()));
  });
}

void check_wired_bus(Walk& walk, bench::WiredDevice& wired) {
  walk.check(wired.entry().name, [&] { return survey_wired_bus(walk, wired); });
}

}  // namespace cellbench::doctor
