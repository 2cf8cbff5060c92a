#include "daemon/traces/capture.hpp"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "daemon/traces/secrets.hpp"

namespace cellbench::traces {
namespace {

class ClockTap final : public bus::Clock {
 public:
  ClockTap(CaptureState& state, bus::Clock& own) : state_(state) { state_.attach(own); }
  ClockTap(const ClockTap&) = delete;
  ClockTap& operator=(const ClockTap&) = delete;
  ~ClockTap() override { state_.detach(); }

  Duration now() const override { return state_.read_clock(); }
  void sleep_for(Duration time) override { state_.sleep(time); }

 private:
  CaptureState& state_;
};

class LinkTap final : public bus::MpsseLink {
 public:
  LinkTap(CaptureState& state, Port port, const std::function<bus::MpsseLink&()>& open)
      : state_(state), port_(port) {
    Entry entry{.kind = Entry::Kind::open, .port = port_};
    state_.perform(entry, [&] {
      own_ = &open();
      store_identity(entry, own_->identity());
    });
    identity_ = stored_identity(entry);
    if (state_.tracer) state_.tracer->opened(port_, identity_);
  }

  bus::AdapterIdentity identity() const override { return identity_; }

  void restart() override {
    Entry entry{.kind = Entry::Kind::restart, .port = port_};
    const Span span = perform(entry, [&] { own_->restart(); });
    if (state_.tracer) state_.tracer->restarted(port_, span);
  }

  void transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) override {
    Entry entry{.kind = Entry::Kind::transfer,
                .port = port_,
                .sent = {commands.begin(), commands.end()},
                .received = Bytes(reply.size())};
    const Span span = perform(entry, [&] { own_->transact(commands, entry.received, timeout); });
    std::ranges::copy(entry.received, reply.begin());
    if (state_.tracer) state_.tracer->transferred(port_, span, commands, reply);
  }

 private:
  Span perform(Entry& entry, const std::function<void()>& live) {
    const Duration began = state_.time();
    try {
      state_.perform(entry, live);
    } catch (const Error& error) {
      if (state_.tracer) state_.tracer->transfer_failed(port_, {began, entry.ended}, entry.sent, error);
      throw;
    }
    return {began, entry.ended};
  }

  CaptureState& state_;
  Port port_;
  bus::MpsseLink* own_ = nullptr;
  bus::AdapterIdentity identity_;
};

class RandomTap final : public RandomSource {
 public:
  RandomTap(CaptureState& state, std::unique_ptr<RandomSource> own) : state_(state), own_(std::move(own)) {}

  void fill(std::span<std::uint8_t> bytes) override {
    Entry entry{.kind = Entry::Kind::random, .received = Bytes(bytes.size())};
    state_.perform(entry, [&] { own_->fill(entry.received); });
    std::ranges::copy(entry.received, bytes.begin());
  }

 private:
  CaptureState& state_;
  std::unique_ptr<RandomSource> own_;
};

class SpiTap final : public bus::SpiBus {
 public:
  SpiTap(CaptureState& state, std::unique_ptr<bus::SpiBus> own) : state_(state), own_(std::move(own)) {}

  bus::SpiAbilities abilities() const override { return own_->abilities(); }

  void run(bus::SpiBatch& batch) override {
    const Duration began = state_.time();
    own_->run(batch);
    if (state_.tracer) state_.tracer->spi_batch({began, state_.time()}, batch, abilities().clock_hz);
  }

 private:
  CaptureState& state_;
  std::unique_ptr<bus::SpiBus> own_;
};

class I2cBatchTap final : public bus::I2cBatch {
 public:
  I2cBatchTap(CaptureState& state, bus::I2cBus& bus, std::vector<bus::I2cMessage> messages)
      : state_(state), messages_(std::move(messages)), own_(bus.prepare(messages_)) {}

  std::span<const bus::I2cResult> run() override {
    if (touches_secret(messages_)) state_.note_secret();
    const Duration began = state_.time();
    const std::span<const bus::I2cResult> results = own_->run();
    if (state_.tracer) state_.tracer->i2c_batch({began, state_.time()}, messages_, results);
    return results;
  }

 private:
  CaptureState& state_;
  std::vector<bus::I2cMessage> messages_;
  std::unique_ptr<bus::I2cBatch> own_;
};

class I2cTap final : public bus::I2cBus {
 public:
  I2cTap(CaptureState& state, std::unique_ptr<bus::I2cBus> own) : state_(state), own_(std::move(own)) {}

  std::unique_ptr<bus::I2cBatch> prepare(std::vector<bus::I2cMessage> messages) override {
    return std::make_unique<I2cBatchTap>(state_, *own_, std::move(messages));
  }
  std::string name() const override { return own_->name(); }

 private:
  CaptureState& state_;
  std::unique_ptr<bus::I2cBus> own_;
};

class AirTap final : public iso15693::Transceiver {
 public:
  AirTap(CaptureState& state, iso15693::Transceiver& own) : state_(state), own_(own) {}
  AirTap(const AirTap&) = delete;
  AirTap& operator=(const AirTap&) = delete;
  ~AirTap() override {
    try {
      note_field(state_.time(), false);
    } catch (const std::exception&) {
      std::fputs("the trace lacks the end of the field\n", stderr);
    }
  }

  void field_on() override {
    const Duration began = state_.time();
    own_.field_on();
    note_field(began, true);
  }

  void field_off() override {
    own_.field_off();
    note_field(state_.time(), false);
  }

  bool field_is_on() const override { return own_.field_is_on(); }
  bool can(iso15693::Ability ability) const override { return own_.can(ability); }

  void run(std::span<iso15693::Exchange> exchanges) override {
    for (iso15693::Exchange& exchange : exchanges) {
      if (request_holds_secret(exchange.request)) state_.note_secret();
      exchange.outcome = iso15693::Outcome::pending;
    }
    try {
      own_.run(exchanges);
    } catch (...) {
      note_finished(exchanges);
      throw;
    }
    note_finished(exchanges);
  }

 private:
  void note_field(Duration time, bool on) {
    if (state_.tracer) state_.tracer->field(time, on);
  }

  void note_finished(std::span<const iso15693::Exchange> exchanges) {
    for (const iso15693::Exchange& exchange : exchanges) {
      if (exchange.outcome == iso15693::Outcome::pending) continue;
      if (reply_holds_secret(exchange.request, exchange.reply)) state_.note_secret();
      if (state_.tracer) state_.tracer->exchanged(exchange);
    }
  }

  CaptureState& state_;
  iso15693::Transceiver& own_;
};

}  // namespace

void check_capturable(const bench::BenchFile& file, std::string_view option) {
  for (const char* interface : {"reader", "wired"}) {
    const std::vector<const bench::DeviceEntry*> devices = file.devices(interface);
    if (devices.size() > 1) {
      fail(errors::bad_usage, "{} follows one {}, and bench '{}' has {}. Use a bench file with one of them.",
           option, devices.front()->driver->noun, file.name(), devices.size());
    }
    if (devices.empty() || devices.front()->traits.recorded || option == "--trace") continue;
    fail(errors::bad_usage,
         "{} works on the bytes to and from an FTDI adapter, and bench '{}' has a bus behind a device node. "
         "--trace works there.",
         option, file.name());
  }
}

Capture::Capture(const std::optional<std::string>& replay, StopFlag& stop) : state_(stop) {
  if (replay) state_.player = Player::open(*replay, stop);
}

std::unique_ptr<bus::Clock> Capture::clock(bus::Clock& own) {
  return std::make_unique<ClockTap>(state_, own);
}

void Capture::set_pins(const ftdi::SpiPins& pins) {
  if (state_.tracer) state_.tracer->set_pins(pins);
}

std::unique_ptr<bus::MpsseLink> Capture::link(Port port, const std::function<bus::MpsseLink&()>& open) {
  return std::make_unique<LinkTap>(state_, port, open);
}

std::unique_ptr<RandomSource> Capture::random(std::unique_ptr<RandomSource> own) {
  return std::make_unique<RandomTap>(state_, std::move(own));
}

std::unique_ptr<bus::SpiBus> Capture::spi(std::unique_ptr<bus::SpiBus> own) {
  return std::make_unique<SpiTap>(state_, std::move(own));
}

std::unique_ptr<bus::I2cBus> Capture::i2c(std::unique_ptr<bus::I2cBus> own) {
  return std::make_unique<I2cTap>(state_, std::move(own));
}

std::unique_ptr<iso15693::Transceiver> Capture::air(iso15693::Transceiver& own) {
  return std::make_unique<AirTap>(state_, own);
}

}  // namespace cellbench::traces
