#include "hil_adapters/emulator/spi_node.hpp"

#include <linux/spi/spidev.h>

#include <algorithm>
#include <cerrno>

namespace cellbench::emulator {
namespace {

/// The kernel rounds each transfer up to this when it adds them up. It is arm64's, the largest.
constexpr std::size_t spidev_alignment = 128;
constexpr std::uint8_t spi_word_bits = 8;
constexpr std::uint32_t spi_modes_supported = SPI_CPHA | SPI_CPOL | SPI_CS_HIGH | SPI_LSB_FIRST | SPI_NO_CS;
/// What the kernel waits, by default, with chip select released between two transfers.
constexpr Duration cs_change_delay = 10us;

template <typename Number>
void answer_number(const Ioctl& call, std::uint32_t value) {
  call.pointee<Number>().set(static_cast<Number>(value));
}

void require_byte_words(std::uint8_t bits) {
  if (bits != 0 && bits != spi_word_bits) throw Refusal{EINVAL};
}

std::size_t buffer_share(std::size_t size) {
  return (size + spidev_alignment - 1) / spidev_alignment * spidev_alignment;
}

}  // namespace

SysfsDevice SpiNode::sysfs() {
  return {.path = "/devices/platform/cellbench/spidev/spidev0.0",
          .subsystem = "spidev",
          .node = "spidev0.0",
          .attributes = {{"dev", "153:0"}}};
}

long SpiNode::ioctl(const Ioctl& call) {
  switch (call.request) {
    case SPI_IOC_RD_MODE:
      answer_number<std::uint8_t>(call, mode_);
      break;
    case SPI_IOC_RD_MODE32:
      answer_number<std::uint32_t>(call, mode_);
      break;
    case SPI_IOC_RD_LSB_FIRST:
      answer_number<std::uint8_t>(call, mode_ & SPI_LSB_FIRST ? 1 : 0);
      break;
    case SPI_IOC_RD_BITS_PER_WORD:
      answer_number<std::uint8_t>(call, spi_word_bits);
      break;
    case SPI_IOC_RD_MAX_SPEED_HZ:
      answer_number<std::uint32_t>(call, speed_hz_);
      break;
    case SPI_IOC_WR_MODE:
      set_mode(call.given<std::uint8_t>());
      break;
    case SPI_IOC_WR_MODE32:
      set_mode(call.given<std::uint32_t>());
      break;
    case SPI_IOC_WR_LSB_FIRST:
      set_mode(call.given<std::uint8_t>() ? mode_ | SPI_LSB_FIRST : mode_ & ~SPI_LSB_FIRST);
      break;
    case SPI_IOC_WR_BITS_PER_WORD:
      require_byte_words(call.given<std::uint8_t>());
      break;
    case SPI_IOC_WR_MAX_SPEED_HZ:
      if (call.given<std::uint32_t>() == 0) throw Refusal{EINVAL};
      speed_hz_ = call.given<std::uint32_t>();
      break;
    default:
      return message(call);
  }
  return 0;
}

long SpiNode::read(Client /*client*/, std::span<std::uint8_t> into) {
  return run({{.size = into.size(), .in = into}});
}

long SpiNode::write(Client /*client*/, ByteView bytes) { return run({{.size = bytes.size(), .out = bytes}}); }

void SpiNode::set_mode(std::uint32_t mode) {
  if (mode & ~spi_modes_supported) throw Refusal{EINVAL};
  mode_ = mode;
  const Duration now = pins_.begin();
  select(now, false);
  pins_.set(now, sim::pin::clock, mode_ & SPI_CPOL);
}

long SpiNode::message(const Ioctl& call) {
  const std::size_t size = _IOC_SIZE(call.request);
  if (call.request != _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, size)) throw Refusal{ENOTTY};
  if (size % sizeof(spi_ioc_transfer) != 0) throw Refusal{EINVAL};
  const ClientMemory transfers = call.argument.follow(0, size);
  std::vector<Segment> segments;
  for (std::size_t at = 0; at < size; at += sizeof(spi_ioc_transfer)) {
    const auto given = transfers.get<spi_ioc_transfer>(at);
    require_byte_words(given.bits_per_word);
    if (given.len > spidev_buffer_size) throw Refusal{EMSGSIZE};
    // `transfers` keeps what it points to alive.
    const auto buffer = [&](std::uint64_t address, std::size_t field) {
      return transfers.follow(at + field, address == 0 ? 0 : given.len).bytes();
    };
    segments.push_back({.size = given.len,
                        .out = buffer(given.tx_buf, offsetof(spi_ioc_transfer, tx_buf)),
                        .in = buffer(given.rx_buf, offsetof(spi_ioc_transfer, rx_buf)),
                        .speed_hz = given.speed_hz,
                        .word_delay = std::chrono::microseconds(given.word_delay_usecs),
                        .delay = std::chrono::microseconds(given.delay_usecs),
                        .cs_change = given.cs_change != 0});
  }
  return run(segments);
}

long SpiNode::run(const std::vector<Segment>& segments) {
  std::size_t sent = 0, received = 0, total = 0;
  for (const Segment& segment : segments) {
    sent += buffer_share(segment.out.size());
    received += buffer_share(segment.in.size());
    total += segment.size;
  }
  if (std::max(sent, received) > spidev_buffer_size) throw Refusal{EMSGSIZE};

  ++messages_;
  Duration time = pins_.begin();
  for (const Segment& segment : segments) {
    select(time, true);
    time = shift(time, segment) + segment.delay;
    // On the last transfer, cs_change means the opposite: stay selected.
    const bool last = &segment == &segments.back();
    if (segment.cs_change != last) select(time, false);
    if (segment.cs_change && !last) time += cs_change_delay;
  }
  pins_.finish(time);
  return static_cast<long>(total);
}

Duration SpiNode::shift(Duration start, const Segment& segment) {
  constexpr std::int64_t ps_per_second = 1'000'000'000'000;
  const bool samples_on_rising = !(mode_ & SPI_CPOL) == !(mode_ & SPI_CPHA);
  sim::Clocking how{.start = start,
                    .bit_ps = ps_per_second / (segment.speed_hz != 0 ? segment.speed_hz : speed_hz_),
                    .out_on_falling = samples_on_rising,
                    .in_on_falling = !samples_on_rising,
                    .lsb_first = (mode_ & SPI_LSB_FIRST) != 0,
                    .writes = true,
                    .reads = true};
  for (std::size_t i = 0; i < segment.size; ++i) {
    const std::uint8_t out = segment.out.empty() ? 0 : segment.out[i];
    std::uint8_t in = 0xFF;
    pins_.device().shift_bytes(how, {&out, 1}, {&in, 1});
    if (!segment.in.empty()) segment.in[i] = in;
    how.start = how.after(spi_word_bits) + segment.word_delay;
  }
  return how.start;
}

void SpiNode::select(Duration at, bool selected) {
  if (!(mode_ & SPI_NO_CS)) pins_.set(at, sim::pin::select, selected == ((mode_ & SPI_CS_HIGH) != 0));
}

}  // namespace cellbench::emulator
