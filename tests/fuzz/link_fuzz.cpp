// No bytes crash the firmware or keep it from answering. The first byte says how the rest reaches it: raw on
// the line, as requests, or as commands within a session, which an attacker could not send.
#include <cstdlib>

#include "daemon/controller/controller.hpp"
#include "daemon/controller/link/virtual_board.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cellbench;
  using mcu::Command;
  SeededRandom random(1);
  bus::VirtualClock clock;
  const StopFlag stop;
  mcu::VirtualBoard board(clock, 921'600, random);
  mcu::Link link(board, stop);
  mcu::Controller controller(link, random);

  firmware::Reader in({data, size});
  const std::uint8_t mode = in.u8();
  const bool secured = mode == 'S';
  if (secured) {
    static SeededRandom key_random(2);
    static const mcu::KeySet keys = mcu::KeySet::generate(key_random);
    controller.enrol(keys.authority, 1);
    controller.open_session(keys.gateway);
    controller.start_log(keys.end_system.certificate, mcu::Suite::cbc_cmac, 0);
  } else if (mode % 2 == 0) {
    board.write(in.rest());
    clock.sleep_for(bus::line_time(size, board.baud()));
  }
  while (in.left() != 0) {
    const auto command = static_cast<Command>(in.u8() & ~firmware::reply_bit);
    const std::size_t length = in.u16() % 1024;
    const ByteView arguments = in.take(std::min(length, in.left()));
    if (!secured) {
      link.exchange(command, arguments);
    } else if (command != Command::reset && command != Command::erase) {
      controller.try_call(command, arguments);
    }
  }
  if (controller.hello().boots != 1) std::abort();
  return 0;
}
