#include "daemon/readout/doctor/examination.hpp"

#include "daemon/readout/doctor/walk.hpp"
#include "hil_adapters/chips/ncx3320/reader.hpp"

namespace cellbench::doctor {
namespace {

Finding claim_adapter(Walk& walk) {
  walk.ports.claim_reader();
  return good(walk.file.is_virtual() ? "the virtual adapter"
                                     : fmt::format("{} is free, and this user may open it",
                                                   walk.file["reader"]["adapter"].text()));
}

void check_air(Walk& walk, std::uint32_t spi_clock_hz) {
  std::unique_ptr<bus::SpiBus> spi;
  std::optional<ncx3320::Reader> reader;
  const auto open = [&]() -> Finding {
    spi = walk.ports.open_spi(spi_clock_hz);
    const ncx3320::Settings& settings = walk.ports.reader_config().chip;
    reader.emplace(*spi, walk.ports.clock(), walk.ports.ledger(), walk.stop, settings);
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
  const bool has_wired_bus = bench::wired_config(file).has_value();
  bench::Ports ports(file, 1, stop);
  if (!ports.reader_config().present && !has_wired_bus) {
    fail(errors::not_on_bench,
         "This bench has neither a reader nor a wired bus, so there is nothing to check.");
  }
  std::optional<bench::Lock> shared_equipment;
  if (file["lock"].present()) shared_equipment.emplace(file["lock"].text());

  Examination found;
  Walk walk{file, request, stop, ports, found};
  const bool has_reader = ports.reader_config().present;
  // A node is opened only with its bus, so for spidev that is where a lack of permission shows.
  const bool claimed = has_reader && walk.check("access", [&] {
    Finding finding = claim_adapter(walk);
    if (ports.reader_config().spidev) ports.open_spi(ncx3320::least_spi_clock_hz);
    return finding;
  });
  found.source = reports::to_string(ports.source());
  if (claimed) check_reader_wires(walk);
  if (found.settings) check_air(walk, found.settings->spi_clock_hz);
  if (has_wired_bus && (claimed || !has_reader)) check_wired_bus(walk);
  return found;
}

}  // namespace cellbench::doctor
