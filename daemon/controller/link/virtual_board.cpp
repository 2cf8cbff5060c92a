#include "daemon/controller/link/virtual_board.hpp"

namespace cellbench::mcu {
namespace {

/// Of the main loop. It is a guess, and keeps a busy loop from stopping time.
constexpr Duration turn_time = 2us;
constexpr Duration event_line_period = 100us;
constexpr std::size_t uart_fifo_depth = 4;
constexpr Duration awake_after_traffic = 3s;

/// What a UART makes of bytes sent back to back at another rate: it waits for a low level, and then samples
/// in the middle of its own bits.
Bytes misread(ByteView sent, double own_bit_time) {
  const auto level = [&](double time) -> unsigned {
    const auto bit = static_cast<std::size_t>(time);
    if (bit / 10 >= sent.size()) return 1;
    return (0x200U | sent[bit / 10] << 1) >> bit % 10 & 1;
  };
  Bytes heard;
  for (double time = 0; time < 10.0 * static_cast<double>(sent.size());) {
    if (level(time) != 0) {
      time = static_cast<double>(static_cast<std::size_t>(time) + 1);
      continue;
    }
    unsigned byte = 0;
    for (int bit = 0; bit < 8; ++bit) byte |= level(time + (1.5 + bit) * own_bit_time) << bit;
    heard.push_back(static_cast<std::uint8_t>(byte));
    time += 9.5 * own_bit_time;
  }
  return heard;
}

}  // namespace

void VirtualBoard::Wire::send(ByteView sent, Duration now, unsigned sender_baud, unsigned receiver_baud) {
  const Duration start = std::max(now, free_at);
  const Duration length = bus::line_time(sent.size(), sender_baud);
  const Bytes heard = sender_baud == receiver_baud
                          ? Bytes(sent.begin(), sent.end())
                          : misread(sent, static_cast<double>(sender_baud) / receiver_baud);
  const auto count = static_cast<std::int64_t>(heard.size());
  for (std::int64_t i = 0; i < count; ++i) bytes.push_back({start + length * (i + 1) / count, heard[i]});
  free_at = start + length;
}

VirtualBoard::VirtualBoard(bus::Clock& clock, unsigned baud, RandomSource& noise)
    : VirtualBoard(clock, baud, noise, Extras()) {}

VirtualBoard::VirtualBoard(bus::Clock& clock, unsigned baud, RandomSource& noise, Extras extras)
    : clock_(clock),
      noise_(noise),
      board_baud_(baud),
      host_baud_(baud),
      extras_(std::move(extras)),
      time_(clock.now()) {
  noise.fill(device_id_);
  noise.fill(storage_);
  start();
  finish_start();
}

void VirtualBoard::fit(Extras extras) {
  run_until(clock_.now());
  extras_ = std::move(extras);
  start();
  finish_start();
}

void VirtualBoard::start() {
  firmware_.reset();
  reset_due_ = false;
  asleep_.reset();
  started_ = heard_at_ = time_;
  modules_ = extras_.modules ? extras_.modules(*this) : std::vector<firmware::Module*>{};
  firmware::Board& board = *this;
  firmware_ = std::make_unique<firmware::Firmware>(board, modules_);
}

/// As if the board had been started a while ago.
void VirtualBoard::finish_start() {
  time_ = to_host_.free_at = started_;
  for (TimedByte& byte : to_host_.bytes) byte.end = std::min(byte.end, time_);
}

void VirtualBoard::press_reset() {
  const Duration now = clock_.now();
  run_until(now);
  std::erase_if(to_host_.bytes, [&](const TimedByte& byte) { return byte.end > now; });
  time_ = to_host_.free_at = now;
  start();
}

void VirtualBoard::write(ByteView bytes) {
  run_until(clock_.now());
  to_board_.send(bytes, clock_.now(), host_baud_, board_baud_);
}

std::size_t VirtualBoard::read(std::span<std::uint8_t> room, Duration timeout) {
  std::deque<TimedByte>& bytes = to_host_.bytes;
  const Duration deadline = clock_.now() + timeout;
  while (bytes.empty() && turn(deadline)) {
  }
  clock_.sleep_until(bytes.empty() ? deadline : std::min(deadline, bytes.front().end));
  const Duration now = clock_.now();
  std::size_t count = 0;
  for (; count < room.size() && !bytes.empty() && bytes.front().end <= now; bytes.pop_front()) {
    room[count++] = bytes.front().value;
  }
  return count;
}

void VirtualBoard::run_until(Duration time) {
  while (turn(time)) {
  }
}

bool VirtualBoard::turn(Duration limit) {
  if (time_ > limit) return false;
  if (asleep_) {
    const bool deep = asleep_ == firmware::Sleep::deep;
    std::deque<TimedByte>& bytes = to_board_.bytes;
    const Duration wake = std::max(time_, bytes.empty() ? wake_at_ : std::min(wake_at_, bytes.front().end));
    const bool watching = extras_.event_line && time_ < watch_until_;
    const Duration next = std::min({wake, limit, watching ? time_ + event_line_period : wake});
    if (deep) deep_sleep_ += next - time_;
    time_ = next;
    if (deep && !bytes.empty() && bytes.front().end <= time_) {
      bytes.pop_front();
      heard_at_ = time_;
    }
    if (time_ < wake && !tag_event()) return time_ < limit;
    asleep_.reset();
  }
  firmware_->poll();
  time_ += turn_time;
  if (reset_due_) {
    time_ = std::max(time_, to_host_.free_at);
    start();
  }
  return true;
}

std::uint16_t VirtualBoard::pwm_duty() {
  run_until(clock_.now());
  return duty_;
}

firmware::Services& VirtualBoard::services() {
  run_until(clock_.now());
  return firmware_->services();
}

Duration VirtualBoard::time_in_deep_sleep() {
  run_until(clock_.now());
  return deep_sleep_;
}

void VirtualBoard::uart_write(firmware::View bytes) {
  if (reset_due_) return;
  if (bytes_until_reset_) {
    bytes = bytes.first(std::min(bytes.size(), *bytes_until_reset_));
    *bytes_until_reset_ -= bytes.size();
    reset_due_ = bytes_until_reset_ == 0U;
    if (reset_due_) bytes_until_reset_.reset();
  }
  to_host_.send(bytes, time_, board_baud_, host_baud_);
  time_ = std::max(time_, to_host_.free_at - bus::line_time(1, board_baud_));
}

bool VirtualBoard::uart_read(std::uint8_t& byte) {
  std::deque<TimedByte>& bytes = to_board_.bytes;
  if (bytes.empty() || bytes.front().end > time_) return false;
  while (bytes.size() > uart_fifo_depth && bytes[uart_fifo_depth].end <= time_) {
    bytes.erase(bytes.begin() + uart_fifo_depth);
  }
  heard_at_ = time_;
  byte = bytes.front().value;
  bytes.pop_front();
  return true;
}

firmware::I2cResult VirtualBoard::i2c_transfer(std::uint8_t address, firmware::View out, firmware::Span in) {
  using firmware::I2cResult;
  sim::I2cTarget* const target = extras_.i2c;
  const auto after = [&](int bits) { return time_ += Duration(1s) * bits / extras_.i2c_clock_hz; };
  const auto transfer = [&] {
    if (!out.empty() || in.empty()) {
      if (!target->start(after(10), address << 1)) return I2cResult::address_nack;
      for (const std::uint8_t byte : out) {
        if (!target->write(after(9), byte)) return I2cResult::data_nack;
      }
    }
    if (!in.empty() && !target->start(after(10), address << 1 | 1)) return I2cResult::address_nack;
    for (std::uint8_t& byte : in) {
      byte = target->read(time_);
      after(9);
    }
    return I2cResult::ok;
  };
  if (target == nullptr) {
    after(11);
    return I2cResult::address_nack;
  }
  const I2cResult result = transfer();
  target->stop(after(1));
  return result;
}

void VirtualBoard::sleep(firmware::Sleep depth, std::uint32_t limit_ms) {
  const bool may_stop = limit_ms == UINT32_MAX && time_ - heard_at_ >= awake_after_traffic;
  asleep_ = may_stop ? depth : firmware::Sleep::light;
  if (depth != asleep_) limit_ms = std::min<std::uint32_t>(limit_ms, 100);
  wake_at_ = time_ + std::chrono::milliseconds(limit_ms);
}

firmware::Entropy VirtualBoard::entropy(firmware::Span bytes) {
  noise_.fill(bytes);
  return firmware::Entropy::simulated;
}

void VirtualBoard::load(std::size_t offset, firmware::Span bytes) {
  firmware::Writer(bytes).bytes(firmware::View(storage_).subspan(offset, bytes.size()));
}

void VirtualBoard::save(std::size_t offset, firmware::View bytes) {
  firmware::Writer(firmware::Span(storage_).subspan(offset)).bytes(bytes);
}

}  // namespace cellbench::mcu
