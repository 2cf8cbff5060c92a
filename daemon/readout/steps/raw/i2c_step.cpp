#include "daemon/readout/bench/wired_device.hpp"
#include "daemon/readout/steps/raw/guards.hpp"

namespace cellbench::steps {
namespace {

constexpr std::int64_t raw_i2c_size_max = 256;

std::size_t raw_read_size(const Value& args) {
  if (args.has("read")) return args["read"].as<std::size_t>();
  return args.has("equals") ? args["equals"].bytes().size() : 0;
}

void check_i2c(const Value& args) {
  if (!args.has("write") && raw_read_size(args) == 0)
    args.fail("there is nothing to do. Give `write`, `read` or both.");
  if (args.has("uid") && args["bus"].is("wired"))
    args["uid"].fail("this names the tag of `bus: tag`. Leave it out.");
  check_equals_fits(args, raw_read_size(args));
}

void check_i2c_device(const Value& args, const bench::BenchFile& file) {
  const bool wired = args["bus"].is("wired");
  for (const Value& name : args["device"].items()) {
    if (file.find_device(wired ? "reader" : "wired", name.text()) == nullptr) continue;
    name.fail(fmt::format("this device is for `bus: {}`. Say so, or name another.", wired ? "tag" : "wired"));
  }
}

std::vector<bus::I2cMessage> raw_messages(const Value& args) {
  const auto address = args["address"].as<std::uint8_t>();
  const std::size_t read_size = raw_read_size(args);
  std::vector<bus::I2cMessage> messages;
  if (args.has("write")) {
    messages.push_back({.address = address,
                        .write = args["write"].bytes(),
                        .stop = read_size == 0 || !args["repeated_start"].boolean()});
  }
  if (read_size > 0) messages.push_back({.address = address, .read_size = read_size});
  return messages;
}

void transfer_raw(StepContext& step, bus::I2cBus& bus) {
  const auto batch = bus.prepare(raw_messages(step.args()));
  const auto results = batch->run();
  for (const bus::I2cResult& result : results) {
    if (result.status == bus::I2cStatus::ok) continue;
    fail(errors::i2c_failed, "The transfer to {:02X}h on {} failed: {}. `cellbench doctor` checks the bus.",
         step.args()["address"].integer(), bus.name(), bus::to_string(result.status));
  }
  if (raw_read_size(step.args()) == 0) return;
  step.fact("data", to_hex(results.back().data));
  require_start(results.back().data, step.args()["equals"]);
}

void run_i2c(StepContext& step) {
  const Value& args = step.args();
  bench::Bench& bench = step.bench();
  if (args.has("write"))
    guard_i2c_write(bench.file(), args["address"].as<std::uint8_t>(), args["write"].bytes());
  if (args["bus"].is("wired")) return transfer_raw(step, step.device<bench::WiredDevice>().bus());
  const readout::MasterTag tag = session_of(step).master("i2c", named_uid(step));
  transfer_raw(step, tag.i2c());
}

}  // namespace

StepType i2c_step() {
  return {.name = "i2c",
          .summary =
              "Writes to an I2C device, reads from it, or does one after the other. On hardware it "
              "refuses what would program a tag's configuration.",
          .arguments =
              {schema::integer("address", "7 bits, not shifted: the BMP180 has 0x77.", 0x08, 0x77).required(),
               schema::bytes("write", "What to send first.", 1, raw_i2c_size_max),
               schema::integer("read", "How many bytes to fetch. The default is as many as `equals` has.", 1,
                               raw_i2c_size_max),
               equals_argument(raw_i2c_size_max),
               schema::boolean("repeated_start", "Whether to leave out the STOP between the two.")
                   .with_default("false"),
               schema::choice("bus", "The wired one, or the one behind the tag, after `init_tag`.",
                              {"wired", "tag"})
                   .with_default("wired"),
               uid_argument()},
          .required_for = [](const Value& args) { return args["bus"].is("wired") ? "wired" : "reader"; },
          .check = check_i2c,
          .check_on_bench = check_i2c_device,
          .facts = {"data"},
          .run = run_i2c};
}

}  // namespace cellbench::steps
