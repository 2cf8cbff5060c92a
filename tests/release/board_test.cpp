// A user's port of the firmware, written against release 0.1.0. A method that Board gains needs a default.
#include "firmware_stubs/core/board.hpp"

#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "firmware_stubs/core/firmware.hpp"

namespace {

namespace fw = cellbench::firmware;

class MemoryBoard final : public fw::Board {
 public:
  void uart_write(fw::View bytes) override { sent.insert(sent.end(), bytes.begin(), bytes.end()); }
  bool uart_read(std::uint8_t& byte) override {
    if (received.empty()) return false;
    byte = received.front();
    received.pop_front();
    return true;
  }
  std::uint32_t millis() override { return now_ms; }
  void set_pwm(std::uint16_t value) override { duty = value; }
  fw::I2cResult i2c_transfer(std::uint8_t /*address*/, fw::View /*out*/, fw::Span /*in*/) override {
    return fw::I2cResult::address_nack;
  }
  bool tag_event() override { return false; }
  void sleep(fw::Sleep /*depth*/, std::uint32_t /*limit_ms*/) override { ++now_ms; }
  fw::Entropy entropy(fw::Span bytes) override {
    std::fill(bytes.begin(), bytes.end(), 0x5A);
    return fw::Entropy::simulated;
  }
  fw::DeviceId device_id() override { return {1, 2, 3}; }
  void load(std::size_t offset, fw::Span bytes) override {
    std::copy_n(storage.data() + offset, bytes.size(), bytes.begin());
  }
  void save(std::size_t offset, fw::View bytes) override {
    std::copy(bytes.begin(), bytes.end(), storage.data() + offset);
  }
  fw::Retention retention() override { return fw::Retention::reset; }
  void reset() override {}

  std::deque<std::uint8_t> received;
  std::vector<std::uint8_t> sent;
  std::uint32_t now_ms = 0;
  std::uint16_t duty = fw::pwm_full_scale;
  /// The size is the release's, since a port has set that much aside.
  std::array<std::uint8_t, 4096> storage{};
  static_assert(fw::storage_size <= 4096);
};

}  // namespace

TEST_CASE("0.1.0: the firmware answers an echo on a user's board") {
  MemoryBoard board;
  const auto firmware = std::make_unique<fw::Firmware>(board);
  board.sent.clear();
  board.received = {0x00, 0x0A, 0x04, 0x02, 0x01, 0x48, 0x69, 0x94, 0xA7, 0xEF, 0x90, 0x00};
  for (int turn = 0; turn < 100; ++turn) firmware->poll();

  CHECK(board.sent == std::vector<std::uint8_t>{0x00, 0x04, 0x05, 0x82, 0x01, 0x07, 0x48, 0x69, 0x9E, 0x5B,
                                                0xA8, 0x76, 0x00});
  CHECK(board.duty == 0);
}
