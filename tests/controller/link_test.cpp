#include "daemon/controller/controller.hpp"
#include "daemon/controller/link/faulty_line.hpp"
#include "daemon/controller/link/virtual_board.hpp"
#include "daemon/controller/logs/chain.hpp"
#include "daemon/controller/ntc_reading.hpp"
#include "tests/support/support.hpp"

namespace cellbench::mcu {
namespace {

using testing::code_of;

Bytes random_bytes(SeededRandom& random, std::size_t size) {
  Bytes bytes(size);
  random.fill(bytes);
  return bytes;
}

struct FrameLog final : firmware::ByteSink {
  std::vector<Bytes> frames;
  void uart_write(firmware::View bytes) override { frames.emplace_back(bytes.begin(), bytes.end()); }
};

struct TransportEnd {
  explicit TransportEnd(firmware::Flow flow = {}, std::size_t room = 6144)
      : inbox(room), transport(sent, inbox, flow) {}

  void hear(TransportEnd& other, std::uint32_t now_ms) {
    for (const Bytes& frame : std::exchange(other.sent.frames, {})) {
      REQUIRE(frame.size() <= 255);
      for (const std::uint8_t byte : frame) {
        const firmware::Span message = transport.receive(byte, now_ms);
        if (!message.empty()) messages.emplace_back(message.begin(), message.end());
      }
    }
    transport.poll(now_ms);
  }

  FrameLog sent;
  Bytes inbox;
  firmware::Transport transport;
  std::vector<Bytes> messages;
};

struct ControllerRig {
  explicit ControllerRig(std::uint64_t seed = 1) : random(seed), line(board, SeededRandom(seed)) {}

  void connect() {
    if (!controller.hello().enrolled) controller.enrol(keys.authority, 7);
    REQUIRE(controller.open_session(keys.gateway) == 7);
  }
  Record start_log(bool resume = false) {
    return controller.start_log(keys.end_system.certificate, Suite::cbc_hmac, 0, resume);
  }

  SeededRandom random;
  KeySet keys = KeySet::generate(random);
  bus::VirtualClock clock;
  StopFlag stop;
  VirtualBoard board{clock, 57'600, random};
  FaultyLine line;
  Link link{line, stop, {.attempts = 20}};
  Controller controller{link, random};
};

TEST_CASE("a frame is found after any noise, and never with a flipped bit") {
  SeededRandom random(1);
  firmware::FrameDecoder decoder;
  const auto decode = [&](ByteView bytes) {
    Bytes found;
    for (const std::uint8_t byte : bytes) append(found, decoder.push(byte));
    return found;
  };
  for (std::size_t size = 1; size <= firmware::frame_payload_max; ++size) {
    for (const Bytes& payload : {random_bytes(random, size), Bytes(size, 0), Bytes(size, 0xFF)}) {
      firmware::Array<firmware::frame_size_max> room{};
      const ByteView frame = firmware::encode_frame(payload, room);
      REQUIRE(decode(random_bytes(random, random.below(600))).empty());
      REQUIRE(decode(frame) == payload);
      room[1 + random.below(frame.size() - 2)] ^= 1U << random.below(8);
      REQUIRE(decode(frame).empty());
    }
  }
}

TEST_CASE("messages of any size cross under any flow control") {
  SeededRandom random(2);
  for (const std::size_t size : {1, 7, 8, 246, 247, 493, 494, 4095, 4096, 6144}) {
    for (const firmware::Flow flow : {firmware::Flow{}, {1, 0}, {3, 5}, {0, 0xF3}}) {
      TransportEnd sender;
      TransportEnd receiver(flow);
      const Bytes message = random_bytes(random, size);
      sender.transport.send(message, 0);
      if (size == 4096) {
        firmware::FrameDecoder decoder;
        Bytes first;
        for (const std::uint8_t byte : sender.sent.frames[0]) append(first, decoder.push(byte));
        CHECK(to_hex(first).starts_with("100000001000"));
      }
      std::uint32_t now = 0;
      for (; now < 500 && receiver.messages.empty(); ++now) {
        receiver.hear(sender, now);
        sender.hear(receiver, now);
      }
      REQUIRE(receiver.messages == std::vector<Bytes>{message});
      if (flow.separation == 5) CHECK(now > 5 * (size / 248));
    }
  }
}

TEST_CASE("the transport gives up on a lost frame, a full receiver and silence") {
  const Bytes message(1000, 1);
  TransportEnd sender;
  sender.transport.send(message, 0);
  const int fault = GENERATE(0, 1, 2);
  TransportEnd receiver({}, fault == 1 ? 999 : 1000);
  for (std::uint32_t now = 0; now < 1100; ++now) {
    if (fault == 0 && now == 2) sender.sent.frames.clear();
    receiver.hear(sender, now);
    if (fault == 2) receiver.sent.frames.clear();
    sender.hear(receiver, now);
  }
  CHECK(receiver.messages.empty());
  CHECK(receiver.transport.abandoned() == 1);
  CHECK(!sender.transport.sending());
  CHECK(!receiver.transport.receiving());
}

TEST_CASE("a block of one sample takes its bytes' time on the line") {
  ControllerRig rig;
  rig.connect();
  rig.start_log();
  CHECK(rig.controller.log(std::vector<firmware::Cells>(1)).bytes.size() == 256);
  // A full first frame, the flow control, and a frame for the last 34 bytes.
  CHECK(to_ms(rig.link.reply_time()) == Approx((255 + 10 + 42) * 10 / 57.6).margin(0.05));
  CHECK(rig.link.retries() == 0);
}

TEST_CASE("noise costs time, but no block is lost, doubled or wrong") {
  ControllerRig rig(GENERATE(1, 2, 3));
  rig.line.set_faults({.noise = 0.001, .chatter = testing::hex("626F6F74 00 0D0A")});
  rig.connect();
  ChainChecker checker(rig.keys.end_system);
  checker.add(rig.start_log());
  for (std::uint16_t i = 0; i < 40; ++i) {
    const std::vector<firmware::Cells> cells(1 + i % 3, {i});
    const std::optional<Block> block = checker.add(rig.controller.log(cells, -i)).block;
    REQUIRE(block.value().serial == i);
    REQUIRE(block->samples.back().cells == cells.back());
    REQUIRE(block->samples.back().current_ma == -i);
  }
  checker.add(rig.controller.close_log());
  CHECK(checker.report().findings.empty());
  CHECK(rig.link.retries() > 5);
}

TEST_CASE("a reset at any point of a block loses that block alone, and is named") {
  ControllerRig rig;
  rig.connect();
  ChainChecker checker(rig.keys.end_system);
  checker.add(rig.start_log());
  const std::vector<firmware::Cells> cells(1);
  std::uint64_t resets = 0;
  for (const std::size_t sent : {0, 1, 100, 254, 255, 256, 296}) {
    rig.board.reset_after(sent);
    CHECK(code_of([&] { rig.controller.log(cells); }) == "mcu_was_reset");
    rig.connect();
    checker.add(rig.start_log(true));
    CHECK(checker.add(rig.controller.log(cells)).block);
    CHECK(checker.report().count(Problem::missing) == ++resets);
  }
  checker.add(rig.controller.close_log());
  CHECK(checker.report().findings.size() == resets);
}

TEST_CASE("the firmware answers after any requests, within a session or not") {
  ControllerRig rig;
  rig.connect();
  rig.start_log();
  for (int i = 0; i < 400; ++i) {
    const auto command = static_cast<Command>(i % 0x48);
    const Bytes arguments = random_bytes(rig.random, rig.random.below(i % 2 == 0 ? 16 : 300));
    const Status plain = rig.link.exchange(command, arguments).status;
    REQUIRE((plain == Status::ok) == (command == Command::hello || command == Command::echo));
    if (command != Command::reset && command != Command::erase) rig.controller.try_call(command, arguments);
  }
  rig.board.write(random_bytes(rig.random, 5000));
  CHECK(rig.controller.hello().boots == 1);
}

TEST_CASE("a controller keeps to its authority and its roles until it is erased") {
  ControllerRig rig;
  rig.connect();
  const KeySet other = KeySet::generate(rig.random);
  CHECK(code_of([&] { rig.controller.start_log(other.end_system.certificate, Suite::gcm, 0); }) ==
        "mcu_refused");
  CHECK(code_of([&] { rig.controller.start_log(rig.keys.gateway.certificate, Suite::gcm, 0); }) ==
        "mcu_refused");
  CHECK(code_of([&] { rig.controller.enrol(other.authority, 7); }) == "mcu_refused");
  CHECK(code_of([&] { rig.controller.open_session(other.gateway); }) == "mcu_refused");
  CHECK(code_of([&] { rig.controller.open_session(rig.keys.end_system); }) == "mcu_refused");
  Identity without_key = rig.keys.gateway;
  without_key.key = other.gateway.key;
  CHECK(code_of([&] { rig.controller.open_session(without_key); }) == "mcu_untrusted");
  rig.connect();
  rig.controller.reset(true);
  rig.keys = other;
  rig.connect();
  CHECK(rig.controller.faults().empty());
}

TEST_CASE("the PWM pin follows the thermistor, and falls when the temperature is not to be trusted") {
  ControllerRig rig;
  CHECK(rig.board.pwm_duty() == 0);
  rig.connect();
  // 4096 R / (R + 10 kohm), for R = 248.3 kohm, 10 kohm and 553.6 ohm.
  for (const auto& [degc, duty] :
       {std::pair{-40.0, 3937}, {25.0, 2048}, {125.0, 215}, {125.01, 0}, {-41.0, 0}}) {
    CHECK(rig.controller.set_temperature(degc, true).duty == duty);
    CHECK(rig.board.pwm_duty() == duty);
  }
  rig.controller.set_temperature(25, true);
  rig.clock.sleep_for(1900ms);
  CHECK(rig.board.pwm_duty() == 2048);
  rig.clock.sleep_for(110ms);
  CHECK(rig.board.pwm_duty() == 0);
  CHECK(rig.controller.set_temperature(25, false).state == firmware::TemperatureState::rejected);
  CHECK(rig.board.pwm_duty() == 0);
  CHECK(!ntc_reading({}, 0));
}

/// Reads two bytes from I2C address 0x54 whenever the ED line is low, and otherwise sleeps deeply.
struct EventModule final : firmware::Module {
  firmware::Array<2> read{};

  Status obey(Command, bool secured, firmware::Reader&, firmware::Writer& out, firmware::Services&) override {
    out.u8(secured).bytes(read);
    return Status::ok;
  }
  firmware::Rest poll(firmware::Services& core) override {
    if (core.board.tag_event()) core.board.i2c_transfer(0x54, firmware::Array<1>{9}, read);
    return {firmware::Sleep::deep};
  }
};

struct CountingTarget final : sim::I2cTarget {
  std::uint8_t value = 0;
  std::optional<Duration> stopped;

  void set_supply(Duration, bool) override {}
  bool start(Duration, std::uint8_t address_byte) override { return address_byte >> 1 == 0x54; }
  bool write(Duration, std::uint8_t byte) override { return (value = byte) != 0; }
  std::uint8_t read(Duration) override { return value++; }
  void stop(Duration now) override { stopped = now; }
};

TEST_CASE("a module is woken by the ED line, uses I2C, and takes commands") {
  ControllerRig rig;
  EventModule module;
  CountingTarget target;
  rig.board.fit({.modules = [&](firmware::Board&) { return std::vector<firmware::Module*>{&module}; },
                 .i2c = &target,
                 .event_line = [&](Duration now) { return now >= 10s && !target.stopped; }});
  rig.clock.sleep_for(20s);
  CHECK(rig.board.time_in_deep_sleep() > 10s);
  CHECK(to_ms(target.stopped.value()) == Approx(10'000.17).margin(0.06));
  CHECK(to_hex(rig.controller.call_plain(Command::first_of_modules)) == "00090A");
  rig.connect();
  CHECK(to_hex(rig.controller.call(Command::first_of_modules)) == "01090A");
}

}  // namespace
}  // namespace cellbench::mcu
