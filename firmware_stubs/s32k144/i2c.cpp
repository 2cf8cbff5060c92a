#include "firmware_stubs/s32k144/i2c.hpp"

#include "firmware_stubs/s32k144/registers.hpp"
#include "firmware_stubs/s32k144/ticks.hpp"

namespace cellbench::s32k144::i2c {
namespace {

using firmware::I2cResult;

// In periods of 24 MHz, less one each: SCL is low for 1.42 us and high for 1.08 us.
constexpr std::uint32_t prescale = 1, scl_low = 33, scl_high = 25, set_up_and_hold = 16, data_valid = 8;
/// For the bus to make any progress.
constexpr std::uint32_t timeout_ms = 25;
constexpr std::size_t receive_size_max = 256;
constexpr std::uint32_t failures = lpi2c::nack | lpi2c::arbitration_lost | lpi2c::fifo_error;

void configure() {
  lpi2c::control.write(lpi2c::reset);
  lpi2c::control.write(0);
  lpi2c::config1.write(prescale);
  lpi2c::timing.write(data_valid << 24 | set_up_and_hold << 16 | scl_high << 8 | scl_low);
  lpi2c::control.write(lpi2c::enable);
}

/// Feeds the command FIFO and empties the receive FIFO. After a failure or a time-out it does nothing.
class Transfer {
 public:
  explicit Transfer(firmware::Span in) : unfilled_(in) { lpi2c::status.write(lpi2c::all_flags); }

  void send(std::uint32_t command) {
    if (!await(lpi2c::transmit_ready)) return;
    lpi2c::command.write(command);
    ++sent_;
  }
  void address(std::uint32_t byte) {
    send(lpi2c::start | byte);
    if (alive_) last_address_ = sent_;
  }
  I2cResult finish() {
    send(lpi2c::stop);
    if (await(lpi2c::stopped) && unfilled_.empty()) return I2cResult::ok;

    I2cResult result = I2cResult::bus_error;
    if (lpi2c::status.any(lpi2c::nack)) {
      // The master halts at the word that was refused, and makes the stop itself.
      const std::uint32_t done = sent_ - (lpi2c::fifo_levels.read() & lpi2c::transmit_level_mask);
      result = done == 1 || done == last_address_ ? I2cResult::address_nack : I2cResult::data_nack;
      lpi2c::control.set(lpi2c::reset_fifos);
      lpi2c::status.write(lpi2c::all_flags);
      if (lpi2c::status.any(lpi2c::busy)) lpi2c::command.write(lpi2c::stop);
      ticks::wait(timeout_ms, [] { return !lpi2c::status.any(lpi2c::busy); });
    }
    configure();
    return result;
  }

 private:
  bool await(std::uint32_t flag) {
    while (alive_) {
      std::uint32_t status = 0;
      const bool moved = ticks::wait(timeout_ms, [&] {
        status = lpi2c::status.read();
        return (status & (flag | lpi2c::receive_ready | failures)) != 0;
      });
      const bool received = (status & lpi2c::receive_ready) != 0;
      if (!moved || (status & failures) != 0 || (received && unfilled_.empty())) {
        alive_ = false;
      } else if (received) {
        unfilled_.front() = static_cast<std::uint8_t>(lpi2c::data.read());
        unfilled_ = unfilled_.subspan(1);
      } else {
        return true;
      }
    }
    return false;
  }

  firmware::Span unfilled_;
  std::uint32_t sent_ = 0;
  std::uint32_t last_address_ = 0;
  bool alive_ = true;
};

}  // namespace

void start() {
  pins::sda.write(pins::mux(3) | pins::pull_up);
  pins::scl.write(pins::mux(3) | pins::pull_up);
  pcc::clock_from_firc(pcc::lpi2c0);
  configure();
}

void suspend() { lpi2c::control.write(0); }

void resume() { lpi2c::control.write(lpi2c::enable); }

I2cResult transfer(std::uint8_t address, firmware::View out, firmware::Span in) {
  Transfer transfer(in);
  if (!out.empty() || in.empty()) {
    transfer.address(2U * address);
    for (const std::uint8_t byte : out) transfer.send(byte);
  }
  if (!in.empty()) {
    transfer.address(2U * address + 1);
    for (std::size_t asked = 0; asked < in.size(); asked += receive_size_max) {
      transfer.send(lpi2c::receive | (std::min(in.size() - asked, receive_size_max) - 1));
    }
  }
  return transfer.finish();
}

}  // namespace cellbench::s32k144::i2c
