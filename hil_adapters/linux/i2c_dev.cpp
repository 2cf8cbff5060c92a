#include "hil_adapters/linux/buses.hpp"

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>

#include <cerrno>
#include <utility>
#include <vector>

#include "hil_adapters/bus/device_wait.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/linux/node.hpp"

namespace cellbench::kernel {
namespace {

constexpr std::size_t i2c_dev_size_limit = 512;

class I2cDev final : public bus::I2cBus {
 public:
  I2cDev(std::string path, bus::Clock& clock, bus::Ledger& ledger)
      : path_(std::move(path)), node_(open_node(path_, "i2c")), clock_(clock), ledger_(ledger) {
    unsigned long functions = 0;
    if (ioctl(node_.get(), I2C_FUNCS, &functions) < 0 || (functions & I2C_FUNC_I2C) == 0) {
      fail(errors::no_adapter, "{} cannot make plain I2C transfers; `i2cdetect -l` lists the buses that can",
           path_);
    }
  }

  std::unique_ptr<bus::I2cBatch> prepare(std::vector<bus::I2cMessage> messages) override {
    bus::validate(messages, i2c_dev_size_limit);
    std::size_t first = 0;
    for (std::size_t i = 0; i < messages.size(); ++i) {
      const auto& condition = messages[i].not_before;
      if ((condition && condition->message >= first) || i - first >= I2C_RDWR_IOCTL_MAX_MSGS) {
        fail(errors::bad_usage, "I2C message {} cannot follow a repeated START on {}. Put a STOP before it.",
             i, path_);
      }
      if (messages[i].stop) first = i + 1;
    }
    return std::make_unique<Batch>(*this, std::move(messages));
  }

  std::string name() const override { return "the wired I2C bus " + path_; }

 private:
  class Batch final : public bus::I2cBatch {
   public:
    Batch(I2cDev& owner, std::vector<bus::I2cMessage> messages)
        : bus_(owner), messages_(std::move(messages)), ends_(messages_.size()), results_(messages_.size()) {
      buffers_.reserve(messages_.size());
      for (const bus::I2cMessage& message : messages_) {
        Bytes& buffer = buffers_.emplace_back(message.is_read() ? Bytes(message.read_size) : message.write);
        segments_.push_back({message.address, static_cast<std::uint16_t>(message.is_read() ? I2C_M_RD : 0),
                             static_cast<std::uint16_t>(buffer.size()), buffer.data()});
      }
    }

    std::span<const bus::I2cResult> run() override {
      std::size_t first = 0;
      for (std::size_t i = 0; i < messages_.size(); ++i) {
        if (const auto& condition = messages_[i].not_before) {
          bus::await_device(bus_.clock_, bus_.ledger_, ends_[condition->message] + condition->time);
        }
        if (!messages_[i].stop) continue;
        const bus::I2cStatus status = bus_.transfer(std::span(segments_).subspan(first, i + 1 - first));
        for (; first <= i; ++first) {
          ends_[first] = bus_.clock_.now();
          results_[first] = {status, messages_[first].is_read() ? ByteView(buffers_[first]) : ByteView()};
        }
      }
      return results_;
    }

   private:
    I2cDev& bus_;
    std::vector<bus::I2cMessage> messages_;
    std::vector<Duration> ends_;
    std::vector<bus::I2cResult> results_;
    std::vector<Bytes> buffers_;
    std::vector<i2c_msg> segments_;
  };

  /// Returns errno, or 0.
  int call(std::span<i2c_msg> segments) const {
    i2c_rdwr_ioctl_data request{segments.data(), static_cast<std::uint32_t>(segments.size())};
    const int done = ioctl(node_.get(), I2C_RDWR, &request);
    if (done < 0) return errno;
    return static_cast<std::size_t>(done) == segments.size() ? 0 : EIO;
  }

  bus::I2cStatus transfer(std::span<i2c_msg> segments) const {
    const int number = call(segments);
    if (number == 0) return bus::I2cStatus::ok;
    if (number == ENXIO) return bus::I2cStatus::address_nak;
    if (number == ETIMEDOUT || number == EAGAIN || number == EBUSY) return bus::I2cStatus::timeout;
    if (number != EREMOTEIO && number != EIO) fail_as_lost(path_, number);
    // Many drivers, the Raspberry Pi's among them, have one code for both NAKs. The bare address tells which.
    std::uint8_t unused = 0;
    i2c_msg address_only{segments.front().addr, 0, 0, &unused};
    return call({&address_only, 1}) == 0 ? bus::I2cStatus::data_nak : bus::I2cStatus::address_nak;
  }

  std::string path_;
  Descriptor node_;
  bus::Clock& clock_;
  bus::Ledger& ledger_;
};

}  // namespace

std::unique_ptr<bus::I2cBus> open_i2c_dev(const std::string& path, bus::Clock& clock, bus::Ledger& ledger) {
  return std::make_unique<I2cDev>(path, clock, ledger);
}

}  // namespace cellbench::kernel
