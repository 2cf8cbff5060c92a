// Whatever a reader puts into SRAM, the read-only controller stores nothing, and no update is installed
// without a signature. Requests get a good checksum, or few would pass it.
#include <cstdlib>

#include "daemon/controller/offvehicle/readout.hpp"
#include "firmware_stubs/core/offvehicle_records.hpp"

namespace {

using namespace cellbench::firmware;

struct StorageOnlyBoard final : Board {
  void uart_write(View /*bytes*/) override {}
  bool uart_read(std::uint8_t& /*byte*/) override { return false; }
  std::uint32_t millis() override { return 0; }
  void set_pwm(std::uint16_t /*duty*/) override {}
  I2cResult i2c_transfer(std::uint8_t /*address*/, View /*out*/, Span /*in*/) override {
    return I2cResult::address_nack;
  }
  bool tag_event() override { return false; }
  void sleep(Sleep /*depth*/, std::uint32_t /*limit_ms*/) override {}
  Entropy entropy(Span /*bytes*/) override { return Entropy::none; }
  DeviceId device_id() override { return {}; }
  void load(std::size_t /*offset*/, Span bytes) override { std::ranges::fill(bytes, 0); }
  void save(std::size_t /*offset*/, View /*bytes*/) override { saved = true; }
  Retention retention() override { return Retention::reset; }
  void reset() override {}

  bool saved = false;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::optional<Identity> identity = Identity{.key = {1}, .authority = public_point({2})};
  const View input(data, size);
  if (cellbench::mcu::judge_log(input, {}, identity->authority, {}).authentic()) std::abort();
  cellbench::mcu::without_fade(input);
  cellbench::mcu::without_faults(input);
  Sram sram = Reader(input).array<sizeof(Sram)>();
  offvehicle::Request::decode(sram);
  offvehicle::Page::decode(sram, {});

  StorageOnlyBoard board;
  Drbg random(text_bytes("fuzz"));
  FaultLog faults(board, 1);
  const she::Slots keys{};
  Services core{board, random, faults, keys, identity};
  offvehicle::Records records(board);
  Reader in(input);
  const bool two_way = in.u8() % 2 == 1;
  const Array<2> settings{static_cast<std::uint8_t>(two_way), 0};
  Reader arguments(settings);
  records.obey(offvehicle::shelve_command, true, arguments);
  board.saved = false;
  for (int requests = 0; requests < 8 && in.left() != 0; ++requests) {
    const offvehicle::Request sent{.operation = offvehicle::Operation{in.u8()},
                                   .arguments = in.take(in.u8() % (offvehicle::update_part_size + 3))};
    sent.encode(sram);
    const std::optional<offvehicle::Request> request = offvehicle::Request::decode(sram);
    if (!request) std::abort();
    Array<512> room{};
    Writer out(room);
    records.answer(*request, true, out, core);
  }
  if ((board.saved && !two_way) || !records.update().empty()) std::abort();
  return 0;
}
