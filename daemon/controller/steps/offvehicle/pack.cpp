#include "daemon/controller/steps/offvehicle/pack.hpp"

#include "daemon/controller/keys/key_file.hpp"

namespace cellbench::steps {
namespace {

/// A pack on the shelf has no port, but `mcu` still says whom it must prove to be.
const Value& pack_keys(StepContext& step) {
  const bench::DeviceEntry* entry = step.bench().file().find_device(bench::McuDevice::interface);
  return entry != nullptr ? entry->keys : step.bench().file()["mcu"];
}

}  // namespace

std::vector<engine::Schema> pack_arguments(std::vector<engine::Schema> more) {
  for (engine::Schema& argument : PackLink::arguments()) more.push_back(std::move(argument));
  more.push_back(schema::integer(
      "unit", "The controller that must answer. The default is `mcu.unit` if that is written, and else any.",
      1, UINT16_MAX));
  return more;
}

bench::McuDevice* virtual_controller(StepContext& step) {
  const bench::BenchFile& file = step.bench().file();
  const bench::DeviceEntry* entry = file.find_device(bench::McuDevice::interface);
  return entry != nullptr && mcu_config(*entry, file).port.empty() ? &step.bench().device<bench::McuDevice>()
                                                                   : nullptr;
}

firmware::Point pack_public_key(StepContext& step) {
  const Value& given = step.args()["authority"];
  if (!given.present()) return pack_authority(step).public_key();
  virtual_controller(step);
  return firmware::Reader(given.bytes()).array<sizeof(firmware::Point)>();
}

mcu::Authority pack_authority(StepContext& step) {
  if (const bench::McuDevice* part = virtual_controller(step)) return part->keys().authority;
  const Value& folder = pack_keys(step)["ca"];
  if (!folder.present()) {
    fail(errors::not_on_bench,
         "A log is checked against the authority that enrolled the pack. "
         "Name its folder as `ca` under `mcu` in the bench file.");
  }
  return mcu::load_key_set(folder.path()).authority;
}

std::optional<std::uint16_t> expected_unit(StepContext& step) {
  const Value& unit = step.args().has("unit") ? step.args()["unit"] : pack_keys(step)["unit"];
  if (!unit.given()) return std::nullopt;
  return unit.as<std::uint16_t>();
}

PackLink::Answer ask_pack(PackLink& link, offvehicle::Operation operation, ByteView arguments) {
  using enum offvehicle::Outcome;
  PackLink::Answer answer = link.ask(operation, arguments);
  switch (answer.outcome) {
    case ok:
      return answer;
    case not_enrolled:
      fail(errors::offvehicle_refused,
           "The controller has no key to sign with. Enrol it with `mcu_session`; "
           "the EVB forgets that when it loses power.");
    case read_only:
      fail(errors::offvehicle_refused,
           "The controller is read-only off the vehicle. "
           "To allow updates, run `shelve: two-way` on its serial line.");
    case unguarded:
      fail(errors::offvehicle_refused,
           "The controller takes no update, since its tag lets any reader write. "
           "Put the tag in AES mode and protect `write_sram`.");
    case forged:
      fail(errors::update_forged,
           "The controller refused the update: its authority did not sign this for it.");
    case rollback:
      fail(errors::update_rollback,
           "The controller refused the update: its version is not above the one that is installed.");
    case bad_request:
      break;
  }
  fail(errors::offvehicle_refused,
       "The controller did not take the request (outcome {}). It may have restarted meanwhile: try again.",
       static_cast<unsigned>(answer.outcome));
}

}  // namespace cellbench::steps
