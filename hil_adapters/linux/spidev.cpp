#include "hil_adapters/linux/buses.hpp"

#include <linux/spi/spidev.h>
#include <sys/ioctl.h>

#include <cerrno>
#include <cstring>
#include <vector>

#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/linux/gpio_line.hpp"
#include "hil_adapters/linux/node.hpp"

namespace cellbench::kernel {
namespace {

/// The default size of spidev's buffer, in which each transfer is aligned for DMA, at worst so coarsely.
constexpr std::size_t spidev_buffer_size = 4096;
constexpr std::size_t spidev_alignment = 128;

class Spidev final : public bus::SpiBus {
 public:
  Spidev(const SpidevSettings& settings, std::uint32_t clock_hz)
      : path_(settings.node), node_(open_node(path_, "spi")), clock_hz_(clock_hz) {
    std::uint8_t mode = SPI_MODE_0;
    std::uint8_t word_size = 8;
    if (ioctl(node_.get(), SPI_IOC_WR_MODE, &mode) < 0 ||
        ioctl(node_.get(), SPI_IOC_WR_BITS_PER_WORD, &word_size) < 0 ||
        ioctl(node_.get(), SPI_IOC_WR_MAX_SPEED_HZ, &clock_hz) < 0) {
      fail(errors::no_adapter, "{} does not take SPI mode 0 at {} Hz ({}); check that it is a spidev node",
           path_, clock_hz, std::strerror(errno));
    }
    if (const auto line = settings.power_down_line) {
      power_down_ = std::make_unique<GpioLine>(settings.gpio_chip, *line, GpioLine::Use::output_high);
    }
    if (const auto line = settings.irq_line) {
      irq_ = std::make_unique<GpioLine>(settings.gpio_chip, *line, GpioLine::Use::input);
    }
  }

  bus::SpiAbilities abilities() const override {
    return {.clock_hz = clock_hz_,
            .reply_capacity = spidev_buffer_size,
            .power_down_pin = power_down_ != nullptr,
            .irq_pin = irq_ != nullptr};
  }

  void run(bus::SpiBatch& batch) override {
    using Kind = bus::SpiBatch::Kind;
    forget_queue();
    std::uint8_t* incoming = batch.received().data();
    for (const auto& operation : batch.operations()) {
      switch (operation.kind) {
        case Kind::write:
          queue(batch.sent(operation), nullptr);
          break;
        case Kind::transfer:
          queue(batch.sent(operation), incoming);
          incoming += operation.size;
          break;
        case Kind::power_down:
        case Kind::power_up:
          flush();
          wired(power_down_).set(operation.kind == Kind::power_down);
          break;
        case Kind::read_irq:
          flush();
          *incoming++ = wired(irq_).get() ? 1 : 0;
          break;
        case Kind::wait:
          fail(errors::internal_error, "an SPI batch for {} holds a wait", path_);
      }
    }
    flush();
  }

 private:
  static const GpioLine& wired(const std::unique_ptr<GpioLine>& line) {
    if (!line) fail(errors::internal_error, "an SPI batch uses a pin that is not wired");
    return *line;
  }

  void queue(ByteView outgoing, std::uint8_t* incoming) {
    const std::size_t room = (outgoing.size() + spidev_alignment - 1) / spidev_alignment * spidev_alignment;
    if (buffered_ + room > spidev_buffer_size) flush();
    buffered_ += room;
    spi_ioc_transfer& transfer = transfers_.emplace_back();
    transfer.tx_buf = reinterpret_cast<std::uintptr_t>(outgoing.data());
    transfer.rx_buf = reinterpret_cast<std::uintptr_t>(incoming);
    transfer.len = static_cast<std::uint32_t>(outgoing.size());
    transfer.speed_hz = clock_hz_;
    transfer.cs_change = 1;
  }

  void flush() {
    if (transfers_.empty()) return;
    // On the last transfer the flag means the opposite: keep the chip selected.
    transfers_.back().cs_change = 0;
    const auto request = _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, transfers_.size() * sizeof(spi_ioc_transfer));
    if (ioctl(node_.get(), request, transfers_.data()) < 0) fail_as_lost(path_, errno);
    forget_queue();
  }

  void forget_queue() {
    transfers_.clear();
    buffered_ = 0;
  }

  std::string path_;
  Descriptor node_;
  std::uint32_t clock_hz_;
  std::unique_ptr<GpioLine> power_down_;
  std::unique_ptr<GpioLine> irq_;
  std::vector<spi_ioc_transfer> transfers_;
  std::size_t buffered_ = 0;
};

}  // namespace

std::unique_ptr<bus::SpiBus> open_spidev(const SpidevSettings& settings, std::uint32_t clock_hz) {
  return std::make_unique<Spidev>(settings, clock_hz);
}

}  // namespace cellbench::kernel
