#include "daemon/controller/controller.hpp"
#include "daemon/controller/steps/offvehicle/pack.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

Bytes log_after_attack(const Value& attack, const Bytes& log, const Bytes& earlier) {
  if (!attack.present()) return log;
  if (attack.is("replay")) {
    if (earlier.empty()) attack.fail("there is no log to replay yet. Put a plain `offvehicle_read` first.");
    return earlier;
  }
  Bytes altered = attack.is("hide_faults") ? mcu::without_faults(log) : mcu::without_fade(log);
  if (altered == log)
    attack.fail("this log has nothing of that kind to conceal. Let the damage happen first.");
  return altered;
}

void report_transfer(StepContext& step, const PackLink::Figures& figures, const bench::OffVehiclePart& part) {
  step.fact("woken_from", figures.powered_by_field ? "field" : "standby");
  step.metric("read_time").add(0, to_ms(part.time));
  step.metric("log_size").add(0, static_cast<double>(part.log.size()));
  step.metric("pages").add(0, figures.pages);
  step.metric("resumes").add(0, figures.resumes);
  if (figures.streamed_pages == 0) return;
  const auto bytes = static_cast<double>(figures.streamed_pages * offvehicle::Page::data_size);
  step.metric("throughput").add(0, 1000 * bytes / to_ms(figures.streaming));
}

void report_readout(StepContext& step, const mcu::Readout& readout) {
  step.fact("unit", static_cast<double>(readout.unit));
  step.fact("variant", readout.variant == offvehicle::Variant::two_way ? "two-way" : "read-only");
  step.fact("faults", mapped(readout.faults, mcu::describe));
  step.metric("faults").add(0, static_cast<double>(readout.faults.size()));
  step.metric("discharges").add(0, readout.capacities_ever);
  step.metric("update_version").add(0, readout.update_version);
  std::uint64_t discharge = readout.capacities_ever - readout.capacities_mah.size();
  for (const std::uint32_t mah : readout.capacities_mah) step.metric("capacity").add(discharge++, mah);
  if (readout.faults_ever > readout.faults.size()) {
    step.warn(fmt::format("The controller no longer holds its {} oldest faults.",
                          readout.faults_ever - readout.faults.size()));
  }
}

void run_offvehicle_read(StepContext& step) {
  bench::Bench& bench = step.bench();
  auto& part = bench.part<bench::OffVehiclePart>();
  part.last.reset();
  const firmware::Point authority = pack_public_key(step);
  PackLink link(step);
  const Duration start = bench.clock().now();
  const PackLink::Answer answer = ask_pack(link, offvehicle::Operation::read_log);
  const Bytes log = log_after_attack(step.args()["attack"], answer.body, part.log);
  part.log = answer.body;
  part.time = bench.clock().now() - start;
  part.powered_by_field = link.figures().powered_by_field;
  const mcu::Readout& readout =
      part.last.emplace(mcu::judge_log(log, answer.challenge, authority, expected_unit(step)));
  report_transfer(step, link.figures(), part);
  step.fact("challenge", to_hex(answer.challenge));
  step.fact("log", to_hex(log));
  if (readout.rejection) throw Error(*readout.rejection);
  report_readout(step, readout);
}

}  // namespace

StepType offvehicle_read_step() {
  return {
      .name = "offvehicle_read",
      .summary =
          "Wakes the controller through its tag, reads its faults and capacities, and checks that "
          "it signed them for this reading.",
      .arguments = pack_arguments(
          {schema::choice("attack",
                          "Alters the log on its way, or puts that of the reading before in its place.",
                          {"hide_faults", "raise_capacity", "replay"}),
           schema::bytes("authority",
                         "Its public key, as `cellbench ca show` prints it. The default is that of `mcu.ca`.",
                         sizeof(firmware::Point), sizeof(firmware::Point))}),
      .metrics = {{"read_time", "ms", "From looking for the tag to the last page."},
                  {"throughput", "B/s",
                   "A page's 248 bytes of data by the time from page to page. It needs two pages."},
                  {"log_size", "B", "With certificate and signature."},
                  {"pages", "", "Sound pages that were read."},
                  {"resumes", "", "How often the tag was lost and found again."},
                  {"faults", "", "Entries of the fault log."},
                  {"discharges", "", "How many were ever recorded."},
                  {"capacity", "mAh", "What each of the last 200 delivered."},
                  {"update_version", "", "Of the installed update; 0 for none."}},
      .required = {"reader"},
      .facts = {"woken_from", "unit", "variant", "faults", "challenge", "log"},
      .run = run_offvehicle_read};
}

}  // namespace cellbench::steps
