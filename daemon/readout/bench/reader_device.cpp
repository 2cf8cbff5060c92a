#include "daemon/readout/bench/reader_device.hpp"

#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::bench {
namespace {

void save_old_blocks(const readout::Reconfiguration& plan, reports::Recorder& recorder) {
  std::vector<std::string> blocks;
  blocks.reserve(plan.changes.size());
  for (const ntag5::BlockChange& change : plan.changes) {
    blocks.push_back(
        fmt::format("{:02X}: {} -> {}", change.number, to_hex(change.before), to_hex(change.after)));
  }
  recorder.add_fact("configured_uid", plan.uid.to_string());
  recorder.add_fact("configured_blocks", blocks);
  recorder.sync();
}

}  // namespace

void ReaderDevice::begin_scenario() {
  if (!connected_) connect();
  connected_ = true;
  if (simulation() != nullptr) simulation()->join(bench_.part<sim::SharedWorld>().world);
  for (const engine::Value& tag : bench_.file()["tag_names"].items())
    bench_.recorder().name_tag(to_hex(tag.bytes()), tag.key());
  trust::Policy policy = trust_policy(bench_.file());
  policy.challenges = &bench_.random();
  session_ = std::make_unique<readout::Session>(
      air_, bench_.clock(), bench_.ledger(),
      readout::Options{.trust = std::move(policy),
                       .configure_tags = may_configure_tags(bench_.file()),
                       .before_configuring = [this](const readout::Reconfiguration& plan) {
                         save_old_blocks(plan, bench_.recorder());
                       }});
}

void ReaderDevice::make_safe() {
  session_.reset();
  confirm_field_off();
  restore_settings();
}

void ReaderDevice::after_step() {
  if (simulation() != nullptr) simulation()->violations().raise();
}

bool may_configure_tags(const BenchFile& file) {
  return file["configure_tags"].present() ? file["configure_tags"].boolean() : has_virtual_tags(file);
}

Section configure_tags_section() {
  return {.field = engine::schema::boolean(
              "configure_tags",
              "Whether `harvest` may put a tag into master mode, which rewrites its EEPROM and turns "
              "its wired side off. The default is true on the virtual bench only.")};
}

}  // namespace cellbench::bench
