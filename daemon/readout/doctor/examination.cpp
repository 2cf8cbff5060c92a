#include "daemon/readout/doctor/examination.hpp"

#include "daemon/readout/doctor/walk.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/chips/ncx3320/reader.hpp"

namespace cellbench::doctor {
namespace {

Finding claim_adapter(Walk& walk) {
  walk.reader->claim();
  // A node is opened only with its bus, so for spidev that is where a lack of permission shows.
  if (walk.reader->config().spidev) walk.reader->open_spi(ncx3320::least_spi_clock_hz);
  return good(walk.file.is_virtual() ? "the virtual adapter"
                                     : fmt::format("{} is free, and this user may open it",
                                                   walk.reader->entry().address().text()));
}

void check_air(Walk& walk, std::uint32_t spi_clock_hz) {
  std::unique_ptr<bus::SpiBus> spi;
  std::optional<ncx3320::Reader> reader;
  const auto open = [&]() -> Finding {
    spi = walk.reader->open_spi(spi_clock_hz);
    const ncx3320::Settings& settings = walk.reader->config().chip;
    reader.emplace(*spi, walk.bench.clock(), walk.bench.ledger(), walk.stop, settings);
    if (settings.mode == ncx3320::Mode::automatic && reader->mode() == ncx3320::Mode::polled) {
      return {Result::warning, reader->warnings().back(), {cause::batching_fails}};
    }
    return good(std::string(ncx3320::to_string(reader->mode())));
  };
  const auto turn_on = [&] {
    reader->field_on();
    return good("the transmitter is on, and the reader keeps its settings under that load");
  };
  if (walk.check("mode", open) && walk.check("field", turn_on)) check_tag(walk, *reader);
}

/// Lists the devices that the file names, other than those whose chain is walked.
std::vector<const bench::DeviceEntry*> other_devices(const bench::BenchFile& file) {
  std::vector<const bench::DeviceEntry*> others;
  for (const bench::DeviceEntry& entry : file.devices()) {
    const std::string& interface = entry.driver->interface;
    const bool is_named = entry.written.is_map() || entry.keys.given();
    if (is_named && interface != "reader" && interface != "wired") others.push_back(&entry);
  }
  return others;
}

Finding probe_device(Walk& walk, const bench::DeviceEntry& entry) {
  return good(list_text(
      walk.bench.open(entry).probe(), [](const auto& each) { return each.first + ": " + each.second; },
      "; "));
}

}  // namespace

bool Walk::check(std::string name, const std::function<Finding()>& action) {
  stop.check();
  Check made{.name = std::move(name)};
  try {
    made.finding = action();
  } catch (const Error& error) {
    made.finding = diagnose(error);
  }
  if (request.on_check) request.on_check(made);
  return found.checks.emplace_back(std::move(made)).finding.result != Result::fault;
}

int Examination::exit_status() const {
  for (const Check& check : checks) {
    if (check.finding.result == Result::fault) return static_cast<int>(check.finding.blame);
  }
  return 0;
}

Examination examine(const bench::BenchFile& file, const Request& request, const StopFlag& stop) {
  reports::Recorder unused;
  bench::Bench bench(file, 1, stop, unused);
  const bool has_reader = !file.devices("reader").empty() || !request.device.empty();
  const std::vector<const bench::DeviceEntry*> others = other_devices(file);
  if (!has_reader && file.devices("wired").empty() && others.empty()) {
    fail(errors::not_on_bench,
         "This bench has neither a reader nor a wired bus, so there is nothing to check.");
  }
  bench.start();
  bench::Ncx3320Device* const reader =
      has_reader ? &bench::Ncx3320Device::of(bench.device<bench::ReaderDevice>(request.device)) : nullptr;

  Examination found;
  Walk walk{file, request, stop, bench, reader, found};
  const bool claimed = has_reader && walk.check("access", [&] { return claim_adapter(walk); });
  found.source = reports::to_string(has_reader ? reader->source() : bench::equipment_source());
  if (!has_reader && file.is_virtual() &&
      std::ranges::none_of(others, [](const auto* entry) { return entry->traits.equipment; })) {
    found.source = reports::to_string(reports::Source::virtual_bench);
  }
  if (claimed) check_reader_wires(walk);
  if (found.settings) check_air(walk, found.settings->spi_clock_hz);
  for (const bench::DeviceEntry* wired : file.devices("wired")) {
    if (claimed || !has_reader) check_wired_bus(walk, bench.device<bench::WiredDevice>(wired->name));
  }
  for (const bench::DeviceEntry* entry : others)
    walk.check(entry->name, [&] { return probe_device(walk, *entry); });
  return found;
}

}  // namespace cellbench::doctor
