#include "firmware_stubs/core/offvehicle.hpp"

#include <catch2/catch.hpp>

#include "daemon/controller/controller.hpp"
#include "daemon/controller/link/virtual_board.hpp"
#include "daemon/controller/offvehicle/readout.hpp"

namespace cellbench::mcu {
namespace {

/// An enrolled controller with the module, and no tag on its bus.
struct TaglessBoard {
  explicit TaglessBoard(bool event_stuck_low = false)
      : board(clock, 57'600, random,
              {.modules =
                   [this](firmware::Board& own) {
                     hardware = &own;
                     return std::vector<firmware::Module*>{&module.emplace(own)};
                   },
               .event_line = [=](Duration) { return event_stuck_low; }}) {
    controller.hello();
    controller.enrol(keys.authority, 3);
    controller.open_session(keys.gateway);
  }

  Bytes log(const offvehicle::Challenge& challenge) {
    Bytes room(4096);
    firmware::Writer out(room);
    offvehicle::Records(*hardware).answer({offvehicle::Operation::read_log, challenge}, false, out,
                                          board.services());
    room.resize(out.size());
    return room;
  }

  bus::VirtualClock clock;
  StopFlag stop;
  SeededRandom random{1};
  KeySet keys = KeySet::generate(random);
  firmware::Board* hardware = nullptr;
  std::optional<firmware::OffVehicle> module;
  VirtualBoard board;
  Link link{board, stop, {}};
  Controller controller{link, random};
};

TEST_CASE("a board without a tag serves the serial line, even with ED stuck low") {
  TaglessBoard rig(GENERATE(false, true));
  rig.controller.shelve(false, true);
  rig.clock.sleep_for(4s);
  const Bytes text(600, 0x55);
  CHECK(rig.controller.call_plain(Command::echo, text) == text);
}

TEST_CASE("capacities and the variant are set only in a session") {
  TaglessBoard rig;
  CHECK_THROWS_AS(rig.controller.call_plain(offvehicle::record_capacity_command, Bytes{0, 0, 0, 1}), Error);
  CHECK_THROWS_AS(rig.controller.call_plain(offvehicle::shelve_command, Bytes{1, 1}), Error);
  CHECK_THROWS_AS(rig.controller.call(offvehicle::shelve_command, Bytes{2, 1}), Error);
  CHECK_THROWS_AS(rig.controller.call(offvehicle::record_capacity_command, Bytes{1}), Error);
  const Readout readout = judge_log(rig.log({}), {}, rig.keys.authority.public_key(), 3);
  CHECK(readout.authentic());
  CHECK(readout.capacities_ever == 0);
  CHECK(readout.variant == offvehicle::Variant::read_only);
}

TEST_CASE("no byte of a log can change or go unnoticed") {
  TaglessBoard rig;
  rig.controller.record_capacity(1234);
  rig.board.services().faults.add(firmware::FaultCode::too_hot);
  const offvehicle::Challenge challenge{1, 2, 3};
  const firmware::Point authority = rig.keys.authority.public_key();
  const Bytes log = rig.log(challenge);
  REQUIRE(judge_log(log, challenge, authority, {}).authentic());
  for (std::size_t index = 0; index < log.size(); ++index) {
    CAPTURE(index);
    Bytes altered = log;
    altered[index] ^= 1U << index % 8;
    CHECK_FALSE(judge_log(altered, challenge, authority, {}).authentic());
    CHECK_FALSE(judge_log(ByteView(log).first(index), challenge, authority, {}).authentic());
  }
  const Readout foreign = judge_log(log, challenge, Authority(rig.random).public_key(), {});
  CHECK((foreign.rejection && foreign.rejection->code() == errors::offvehicle_untrusted));
}

TEST_CASE("parts of an update that leave a gap or overflow are refused") {
  TaglessBoard rig;
  rig.controller.shelve(true, false);
  offvehicle::Records records(*rig.hardware);
  const auto send = [&](std::uint32_t offset, std::size_t size) {
    Bytes arguments(2 + size);
    firmware::Writer(arguments).u16(offset);
    firmware::Writer out({});
    return records.answer({.operation = offvehicle::Operation::update_part, .arguments = arguments}, true,
                          out, rig.board.services());
  };
  using enum offvehicle::Outcome;
  CHECK(send(1, 10) == bad_request);
  CHECK(send(0, 224) == ok);
  CHECK(send(224, 224) == ok);
  CHECK(send(448, 136) == bad_request);
  CHECK(send(448, 135) == ok);
}

TEST_CASE("a damaged request or page, or one for another challenge, is dropped") {
  const Bytes data{1, 2, 3};
  const offvehicle::Challenge challenge{9};
  firmware::Sram request{};
  const std::size_t size =
      offvehicle::Request{offvehicle::Operation::update_part, challenge, 5, data}.encode(request).size();
  const firmware::Sram page = offvehicle::Page{1, 2, 77, data}.encode(challenge);
  REQUIRE(offvehicle::Request::decode(request));
  REQUIRE(offvehicle::Page::decode(page, challenge));
  CHECK_FALSE(offvehicle::Page::decode(page, {}));
  for (std::size_t index = 0; index < page.size(); ++index) {
    const auto damaged = [&](firmware::Sram sram) {
      sram[index] ^= 0x80U;
      return sram;
    };
    CHECK_FALSE(offvehicle::Page::decode(damaged(page), challenge));
    CHECK(offvehicle::Request::decode(damaged(request)).has_value() == (index < request.size() - size));
  }
}

}  // namespace
}  // namespace cellbench::mcu
