#include "daemon/controller/bench/controller_modules.hpp"

#include "daemon/readout/bench/reader_device.hpp"
#include "daemon/readout/bench/sections.hpp"

namespace cellbench::bench {
namespace {

/// Longer than any reply, after which the tag's ED line rests until the next request.
constexpr Duration event_line_settles = 200ms;

}  // namespace

std::unique_ptr<mcu::VirtualBoard> ControllerModules::make_board(Bench& bench, bool is_first, unsigned baud,
                                                                 RandomSource& noise) {
  mcu::VirtualBoard::Extras extras;
  extras.modules = [this](firmware::Board& board) {
    return std::vector<firmware::Module*>{&off_vehicle_.emplace(board)};
  };
  if (is_first && bench.file().is_virtual() && !bench.file().devices("reader").empty()) {
    auto& reader = bench.device<ReaderDevice>(bench.file().devices("reader").front()->name);
    const engine::Value field = virtual_keys(bench.file(), reader.entry());
    const std::vector<engine::Value>& tags = field["tags"].items();
    for (std::size_t index = 0; index < tags.size(); ++index) {
      const engine::Value& supply = tags[index]["controller"];
      if (supply.present()) wire(bench, *reader.simulation(), index, supply.is("standby"), extras);
    }
  }
  auto board = std::make_unique<mcu::VirtualBoard>(bench.clock(), baud, noise, std::move(extras));
  board_ = board.get();
  board_->watch_event_line(bench.clock().now() + event_line_settles);
  return board;
}

void ControllerModules::wire(Bench& bench, sim::VirtualBench& field, std::size_t tag, bool supplied,
                             mcu::VirtualBoard::Extras& extras) {
  mcu::TagWiring& wiring = wiring_.emplace(field, tag, [this](Duration now) {
    if (board_ == nullptr) return;
    board_->run_until(now);
    board_->watch_event_line(now + event_line_settles);
  });
  if (supplied) wiring.set_supply(bench.clock().now(), true);
  extras.i2c = &wiring;
  extras.event_line = [&wiring](Duration now) { return wiring.event_line(now); };
}

}  // namespace cellbench::bench
