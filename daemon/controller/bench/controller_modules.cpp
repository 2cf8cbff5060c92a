#include "daemon/controller/bench/controller_modules.hpp"

namespace cellbench::bench {
namespace {

/// Longer than any reply, after which the tag's ED line rests until the next request.
constexpr Duration event_line_settles = 200ms;

}  // namespace

std::unique_ptr<mcu::VirtualBoard> ControllerModules::make_board(Bench& bench, unsigned baud,
                                                                 RandomSource& noise) {
  mcu::VirtualBoard::Extras extras;
  extras.modules = [this](firmware::Board& board) {
    return std::vector<firmware::Module*>{&off_vehicle_.emplace(board)};
  };
  if (bench.simulation() != nullptr) {
    const std::vector<engine::Value>& tags = bench.file()["virtual"]["tags"].items();
    for (std::size_t index = 0; index < tags.size(); ++index) {
      const engine::Value& supply = tags[index]["controller"];
      if (supply.present()) wire(bench, index, supply.is("standby"), extras);
    }
  }
  auto board = std::make_unique<mcu::VirtualBoard>(bench.clock(), baud, noise, std::move(extras));
  board_ = board.get();
  board_->watch_event_line(bench.clock().now() + event_line_settles);
  return board;
}

void ControllerModules::wire(Bench& bench, std::size_t tag, bool supplied,
                             mcu::VirtualBoard::Extras& extras) {
  mcu::TagWiring& wiring = wiring_.emplace(*bench.simulation(), tag, [this](Duration now) {
    if (board_ == nullptr) return;
    board_->run_until(now);
    board_->watch_event_line(now + event_line_settles);
  });
  if (supplied) wiring.set_supply(bench.clock().now(), true);
  extras.i2c = &wiring;
  extras.event_line = [&wiring](Duration now) { return wiring.event_line(now); };
}

}  // namespace cellbench::bench
