#include "daemon/cli/emulate/emulation.hpp"

#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "daemon/cli/emulate/process.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/emulator/emulator.hpp"
#include "hil_adapters/emulator/twin_server.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::emulate {
namespace {

constexpr int statistics_schema = 1;
constexpr std::size_t violations_shown = 10;
constexpr Duration latest_mishap = 24h;

std::optional<Duration> time_option(const cli::Arguments& arguments, const std::string& name) {
  const std::optional<double> seconds = arguments.quantity(name, engine::Dimension::time, "s");
  if (!seconds) return std::nullopt;
  if (*seconds >= 0 && *seconds <= to_seconds(latest_mishap)) return from_seconds(*seconds);
  fail(errors::bad_usage, "{} takes a time from 0 s to 24 h, not '{}'", name, arguments.text(name));
}

emulator::Mishaps read_mishaps(const cli::Arguments& arguments) {
  emulator::Mishaps mishaps{.no_permission = arguments.has("--no-permission"),
                            .claimed = arguments.has("--claimed"),
                            .unplug_at = time_option(arguments, "--unplug-at"),
                            .replug_after = time_option(arguments, "--replug-after")};
  if (arguments.has("--unplug-at-transfer")) {
    mishaps.unplug_at_transfer = arguments.integer("--unplug-at-transfer", 1, 1);
  }
  if (mishaps.replug_after && !mishaps.unplug_at && !mishaps.unplug_at_transfer) {
    fail(errors::bad_usage, "--replug-after needs --unplug-at or --unplug-at-transfer");
  }
  return mishaps;
}

struct OfferedTwin {
  std::string variable;
  sim::TwinSetup setup;
};

std::string address_variable(const std::string& device) {
  std::string name = "CELLBENCH_AT_";
  for (const unsigned char letter : device)
    name += letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  return name;
}

sim::TwinSetup twin_setup_of(const bench::DeviceEntry& entry) {
  const std::string& driver = entry.driver->keys.name;
  if (!driver.starts_with("watlow-")) return {.model = driver};
  const engine::Value& order = entry.keys["word_order"];
  sim::TwinSetup setup{.model = driver == "watlow-f4" ? "watlow-f4" : "watlow-f4t",
                       .modbus_address = entry.keys["address"].as<std::uint8_t>(),
                       .low_word_first = !order.given() || order.is("low_first")};
  if (driver == "watlow-f4") setup.framing = sim::TwinSetup::Framing::rtu;
  if (driver == "watlow-f4t-map2") setup.map = sim::TwinSetup::Map::map2;
  if (driver == "watlow-f4t-cascade") setup.map = sim::TwinSetup::Map::cascade;
  return setup;
}

std::vector<OfferedTwin> twins_of(const bench::BenchFile& file) {
  const std::vector<std::string_view> models = sim::twin_models();
  std::vector<OfferedTwin> twins;
  for (const bench::DeviceEntry& entry : file.devices()) {
    OfferedTwin twin{address_variable(entry.name), twin_setup_of(entry)};
    if (!entry.address().is("virtual") || find_item(models, twin.setup.model) == nullptr) continue;
    if (find_item(twins, twin.variable, &OfferedTwin::variable) != nullptr)
      entry.address().fail(
          fmt::format("another device's address is in ${} too. Rename one of them.", twin.variable));
    twins.push_back(std::move(twin));
  }
  return twins;
}

std::string statistics_json(const emulator::Outcome& outcome, int status) {
  reports::JsonWriter json(2);
  json.begin_object().add("schema", statistics_schema).add("source", "emulated").add("exit_status", status);
  json.begin_object("usb").add("transfers", outcome.usb.transfers()).add("control", outcome.usb.control);
  json.add("bulk_out", outcome.usb.bulk_out).add("bulk_in", outcome.usb.bulk_in);
  json.add("status_only", outcome.usb.status_only).add("late_replies", outcome.usb.late_replies).end();
  json.add("spi_messages", outcome.spi_messages).add("unplugs", outcome.unplugs);
  json.add("pin_releases", outcome.usb.pin_releases).add("field_on", outcome.field_on);
  json.add("kernel_driver_detaches", outcome.usb.driver_detaches);
  json.add("kernel_driver_attached", outcome.kernel_driver_attached);
  json.add("violation_count", outcome.violations.count()).begin_array("violations");
  for (const sim::Violation& violation : outcome.violations.list()) {
    json.begin_object().add("time_s", to_seconds(violation.time)).add("code", violation.code);
    json.add("message", violation.message).end();
  }
  return json.end().end().take() + "\n";
}

}  // namespace

int conclude(int status, const sim::Violations& violations) {
  if (violations.empty()) return status;
  fmt::print(stderr, "The emulated bench saw {} violation{}:\n", violations.count(),
             violations.count() == 1 ? "" : "s");
  for (std::size_t i = 0; i < violations.list().size() && i < violations_shown; ++i) {
    const sim::Violation& one = violations.list()[i];
    fmt::print(stderr, "  at {:.6f} s: {} [{}]\n", to_seconds(one.time), one.message, one.code);
  }
  if (violations.count() > violations_shown) {
    fmt::print(stderr, "  and {} more\n", violations.count() - violations_shown);
  }
  return status == 0 ? static_cast<int>(Blame::device) : status;
}

int run_emulation(const cli::Arguments& arguments) {
  if (!arguments.has("COMMAND")) {
    fail(errors::bad_usage, "name the program to run, as in: cellbench emulate -- python3 script.py");
  }
  const bench::BenchFile file = arguments.has("--bench")
                                    ? bench::BenchFile::load(cli::catalogue(), arguments.text("--bench"))
                                    : bench::BenchFile(cli::catalogue());
  const std::uint64_t seed = arguments.integer("--seed", 1);
  const sim::BenchSetup setup = bench::virtual_setup(file, seed);
  const std::vector<OfferedTwin> twins = twins_of(file);
  const emulator::Mishaps mishaps = read_mishaps(arguments);
  std::optional<AtomicFile> statistics;
  if (arguments.has("--stats")) statistics.emplace(arguments.text("--stats"));

  preload_line_handles();
  ForegroundProgram child;
  emulator::Emulator devices(setup, mishaps);
  setenv("CELLBENCH_EMULATED", "1", 1);
  setenv("CELLBENCH_ADAPTER", devices.adapter_url().c_str(), 1);
  emulator::TwinServer instruments(devices, mapped(twins, &OfferedTwin::setup), seed);
  const std::vector<std::string> addresses = instruments.addresses();
  for (std::size_t i = 0; i < twins.size(); ++i) setenv(twins[i].variable.c_str(), addresses[i].c_str(), 1);
  if (mishaps.no_permission) give_up_permission_override();
  devices.tick();
  child.start(arguments.list("COMMAND"));
  std::optional<int> status;
  while (!status) status = child.wait(devices.tick());

  const sim::Violations& objections = instruments.stop();
  emulator::Outcome outcome = devices.outcome();
  for (const sim::Violation& one : objections.list()) outcome.violations.add(one.time, one.code, one.message);
  const int overall = conclude(*status, outcome.violations);
  if (statistics) {
    statistics->write(statistics_json(outcome, *status));
    statistics->commit();
  }
  return overall;
}

}  // namespace cellbench::emulate
