#include "hil_adapters/chips/ntag5/i2c_master.hpp"

#include <algorithm>

#include "hil_adapters/chips/ntag5/codes.hpp"

namespace cellbench::ntag5 {
namespace {

constexpr std::uint8_t omit_stop = 0x80;

// These bits lie in register ADh.
constexpr std::uint8_t master_busy = 0x01;
constexpr std::uint8_t master_result_mask = 0x06;
constexpr std::uint8_t master_address_nak = 0x02;
constexpr std::uint8_t master_data_nak = 0x04;
constexpr std::uint8_t master_success = 0x06;
constexpr std::uint8_t master_watchdog_expired = 0x08;

bus::I2cStatus decode_master_status(std::uint8_t status) {
  // The status is read only after the transfer's longest time, so "busy" means a held line.
  if ((status & (master_busy | master_watchdog_expired)) != 0) return bus::I2cStatus::timeout;
  switch (status & master_result_mask) {
    case master_success:
      return bus::I2cStatus::ok;
    case master_address_nak:
      return bus::I2cStatus::address_nak;
    case master_data_nak:
      return bus::I2cStatus::data_nak;
    default:
      return bus::I2cStatus::unconfirmed;
  }
}

}  // namespace

/// A batch runs I2C messages as NFC exchanges. A transfer is taken to start no sooner than its request has
/// ended, and no later than its reply has.
class MasterBatch final : public bus::I2cBatch {
 public:
  MasterBatch(Tag& tag, const I2cTiming& timing, std::span<const bus::I2cMessage> messages)
      : tag_(tag), results_(messages.size()) {
    for (const bus::I2cMessage& message : messages) add(message, timing);
  }

  std::span<const bus::I2cResult> run() override {
    tag_.reader_.run(exchanges_);
    // Any lost frame spoils the batch: after a lost READ I2C, the status and SRAM are those of an earlier
    // transfer.
    for (const iso15693::Exchange& exchange : exchanges_) {
      if (iso15693::succeeded(exchange)) continue;
      if (iso15693::refusal(exchange) && bus_is_stuck()) {
        std::fill(results_.begin(), results_.end(), bus::I2cResult{bus::I2cStatus::timeout});
        return results_;
      }
      tag_.data_of(exchange);
    }
    for (std::size_t i = 0; i < transfers_.size(); ++i) {
      const Transfer& transfer = transfers_[i];
      results_[i] = {};
      if (transfer.status) results_[i].status = decode_master_status(exchanges_[*transfer.status].reply[1]);
      if (transfer.data)
        results_[i].data = ByteView(exchanges_[*transfer.data].reply).subspan(1, transfer.size);
    }
    // The next batch knows nothing of this one, so a long write must end here.
    if (!transfers_.empty() && unfinished_transfer() > iso15693::t2) {
      tag_.clock().sleep_until(exchanges_.back().ended + transfers_.back().time);
    }
    return results_;
  }

 private:
  /// A transfer is one message, and the indices of its exchanges.
  struct Transfer {
    std::size_t size = 0;
    Duration time{};
    std::size_t command = 0;
    std::optional<std::size_t> status;
    std::optional<std::size_t> data;
  };

  void add(const bus::I2cMessage& message, const I2cTiming& timing) {
    Transfer transfer{.size = message.write.size() + message.read_size};
    transfer.time = timing.transfer_time(transfer.size);
    if (transfer.time > timing.watchdog) {
      fail(errors::bad_usage,
           "An I2C transfer of {} bytes may take {:.1f} ms, but the watchdog of tag {} ends it after {:.1f} "
           "ms. Split the transfer.",
           transfer.size, to_ms(transfer.time), tag_.uid().to_string(), to_ms(timing.watchdog));
    }
    const auto parameter = static_cast<std::uint8_t>(message.address | (message.stop ? 0 : omit_stop));
    const auto last_byte = static_cast<std::uint8_t>(transfer.size - 1);
    transfer.command =
        add_exchange(message.is_read() ? code::read_i2c : code::write_i2c, {parameter, last_byte}, 0);
    append(exchanges_.back().request, message.write);
    if (message.not_before) hold_back(transfers_[message.not_before->message], message.not_before->time);
    transfers_.push_back(transfer);

    if (message.confirm) {
      transfers_.back().status = add_exchange(code::read_config, {block::i2c_status, 0}, block_size);
    }
    if (message.is_read()) {
      const auto last_block = static_cast<std::uint8_t>(last_byte / block_size);
      transfers_.back().data = add_exchange(code::read_sram, {0, last_block}, (last_block + 1) * block_size);
    }
  }

  /// The tag refuses commands while a transfer hangs.
  bool bus_is_stuck() {
    const auto status = tag_.try_read_register(block::i2c_status);
    return status && decode_master_status((*status)[0]) == bus::I2cStatus::timeout;
  }

  /// Returns how long the bus may stay busy after the latest exchange.
  Duration unfinished_transfer() const {
    const bool follows_command = !transfers_.empty() && transfers_.back().command + 1 == exchanges_.size();
    return follows_command ? transfers_.back().time : Duration();
  }

  std::size_t add_exchange(std::uint8_t command, std::initializer_list<std::uint8_t> parameters,
                           std::size_t data_size) {
    const Duration busy = unfinished_transfer();
    const std::size_t index = exchanges_.size();
    tag_.prepare(exchanges_.emplace_back(), command, parameters, data_size);
    if (busy > iso15693::t2) exchanges_.back().not_before = {index - 1, busy};
    return index;
  }

  /// Delays the latest exchange so that its transfer starts `time` after the end of `earlier`.
  void hold_back(const Transfer& earlier, Duration time) {
    iso15693::Exchange& exchange = exchanges_.back();
    const Duration delay = earlier.time + time - iso15693::request_time(exchange.request.size());
    Duration between{};
    for (std::size_t i = earlier.command + 1; i + 1 < exchanges_.size(); ++i) {
      between += iso15693::t2 +
                 iso15693::exchange_time(exchanges_[i].request.size(), exchanges_[i].reply_size) -
                 iso15693::reply_gap_tolerance;
    }
    if (delay <= between + iso15693::t2) return;
    if (exchange.not_before) {
      // An exchange can wait for only one other, so count from the one just before.
      exchange.not_before->delay = std::max(exchange.not_before->delay, delay - between);
    } else {
      exchange.not_before = {earlier.command, delay};
    }
  }

  Tag& tag_;
  std::vector<iso15693::Exchange> exchanges_;
  std::vector<Transfer> transfers_;
  std::vector<bus::I2cResult> results_;
};

std::unique_ptr<bus::I2cBatch> I2cMaster::prepare(std::vector<bus::I2cMessage> messages) {
  bus::validate(messages, sram_size);
  return std::make_unique<MasterBatch>(tag_, timing_, messages);
}

std::string I2cMaster::name() const { return fmt::format("the I2C bus of tag {}", tag_.uid().to_string()); }

}  // namespace cellbench::ntag5
