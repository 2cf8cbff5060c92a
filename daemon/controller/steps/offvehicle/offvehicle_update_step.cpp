#include "daemon/controller/steps/offvehicle/pack.hpp"

namespace cellbench::steps {
namespace {

Bytes update_data(const Value& args) {
  if (args.has("file") == args.has("data")) args.fail("an update needs either `file` or `data`.");
  if (args.has("data")) return args["data"].bytes();
  const std::string content = args["file"].content(offvehicle::update_data_size_max);
  return {content.begin(), content.end()};
}

mcu::Readout authentic_readout(PackLink& link, const mcu::Authority& authority,
                               std::optional<std::uint16_t> unit) {
  const PackLink::Answer answer = ask_pack(link, offvehicle::Operation::read_log);
  mcu::Readout readout = mcu::judge_log(answer.body, answer.challenge, authority.public_key(), unit);
  if (readout.rejection) throw Error(*readout.rejection);
  return readout;
}

void send_update(PackLink& link, ByteView update) {
  firmware::Sram room{};
  for (std::size_t offset = 0; offset < update.size(); offset += offvehicle::update_part_size) {
    const ByteView part =
        update.subspan(offset, std::min(offvehicle::update_part_size, update.size() - offset));
    ask_pack(link, offvehicle::Operation::update_part,
             firmware::Writer(room).u16(static_cast<std::uint32_t>(offset)).bytes(part).written());
  }
  ask_pack(link, offvehicle::Operation::install_update,
           firmware::Writer(room).u16(static_cast<std::uint32_t>(update.size())).written());
}

void run_offvehicle_update(StepContext& step) {
  const Value& args = step.args();
  const Value& attack = args["attack"];
  bench::Bench& bench = step.bench();
  const mcu::Authority authority = pack_authority(step);
  const Bytes data = update_data(args);
  const auto version = args["version"].as<std::uint32_t>();
  const Duration start = bench.clock().now();

  PackLink link(step);
  const std::uint16_t unit = authentic_readout(link, authority, expected_unit(step)).unit;
  const mcu::Authority signer = attack.is("other_key") ? mcu::Authority(bench.random()) : authority;
  Bytes update = mcu::signed_update(
      signer.key(), attack.is("other_unit") ? static_cast<std::uint16_t>(~unit) : unit, version, data);
  if (attack.is("alter")) update[update.size() - sizeof(firmware::Signature) - 1] ^= 1U;
  send_update(link, update);

  // The controller's "ok" is not signed, but its log is.
  const mcu::Readout after = authentic_readout(link, authority, unit);
  if (after.update_version != version || after.update_sha256 != firmware::sha256({data})) {
    fail(
        errors::offvehicle_altered,
        "The update was acknowledged, but unit {} signs that it holds another, of version {}. Send it again.",
        unit, after.update_version);
  }
  step.fact("unit", static_cast<double>(unit));
  step.fact("sha256", to_hex(after.update_sha256));
  step.metric("update_time").add(0, to_ms(bench.clock().now() - start));
  step.metric("resumes").add(0, link.figures().resumes);
}

}  // namespace

StepType offvehicle_update_step() {
  return {
      .name = "offvehicle_update",
      .summary =
          "Signs an update with the authority's key, sends it through the controller's tag, and "
          "checks in the signed log that it is installed.",
      .arguments = pack_arguments(
          {schema::integer("version", "It must be above the installed one.", 1, UINT32_MAX).required(),
           schema::bytes("data", "The content.", 1, offvehicle::update_data_size_max),
           schema::path("file", "Or a file of up to 512 bytes that holds it."),
           schema::choice("attack", "Flips a bit after signing, signs with another key, or for another unit.",
                          {"alter", "other_key", "other_unit"})}),
      .metrics = {{"update_time", "ms", "With the readings before and after it."},
                  {"resumes", "", "How often the tag was lost and found again."}},
      .required = {"reader"},
      .check = [](const Value& args) { update_data(args); },
      .facts = {"unit", "sha256"},
      .run = run_offvehicle_update};
}

}  // namespace cellbench::steps
