// A rig is a session on the virtual bench, with a place to meddle between it and the reader.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "daemon/readout/session.hpp"
#include "hil_adapters/chips/ncx3320/reader.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/virtual/bench.hpp"
#include "tests/support/support.hpp"

namespace cellbench::readout {

/// Loses the request or the reply of one exchange.
class LossyReader final : public iso15693::Transceiver {
 public:
  explicit LossyReader(iso15693::Transceiver& reader) : reader_(reader) {}

  void field_on() override { reader_.field_on(); }
  void field_off() override { reader_.field_off(); }
  bool field_is_on() const override { return reader_.field_is_on(); }
  void run(std::span<iso15693::Exchange> exchanges) override {
    if (before_batch) before_batch(exchanges);
    for (const iso15693::Exchange& exchange : exchanges) {
      if (exchange.request.size() > 1 && exchange.request[1] == read_signature_code) ++signature_reads;
    }
    pass_on(exchanges);
    if (after_batch) after_batch(exchanges);
  }

  std::size_t count = 0;
  std::size_t victim = SIZE_MAX;
  bool lose_request = false;
  int signature_reads = 0;
  std::function<void(std::span<iso15693::Exchange>)> before_batch;
  std::function<void(std::span<iso15693::Exchange>)> after_batch;

 private:
  static constexpr std::uint8_t read_signature_code = 0xBD;

  void pass_on(std::span<iso15693::Exchange> exchanges) {
    const std::size_t first = std::exchange(count, count + exchanges.size());
    if (victim < first || victim >= count) return reader_.run(exchanges);
    iso15693::Exchange& lost = exchanges[victim - first];
    // In its place goes a request for a UID that no tag has.
    Bytes request = testing::hex("2220 0000000000000000 00");
    if (lose_request) lost.request.swap(request);
    reader_.run(exchanges);
    if (lose_request) lost.request.swap(request);
    lost.outcome = iso15693::Outcome::no_reply;
    lost.reply.clear();
  }

  iso15693::Transceiver& reader_;
};

struct Rig {
  explicit Rig(const sim::BenchSetup& setup = {}, Options options = {},
               ncx3320::Mode mode = ncx3320::Mode::batched)
      : bench(setup, clock),
        spi(bench.link(), clock, ledger),
        reader(spi, clock, ledger, stop, {.mode = mode}),
        air(reader),
        session(std::in_place, air, clock, ledger, std::move(options)) {}

  SensorTag start(std::optional<Uid> uid = {}) {
    session->discover();
    session->authenticate(uid);
    session->harvest();
    session->init_tag();
    const TagSensor& sensor = session->init_sensor(default_sensor());
    return sensor.tag.init_sensor(bmp180::Calibration::parse(sensor.calibration));
  }
  static const sensors::Sensor& default_sensor() { return sensors::shipped().front(); }

  std::string violations() {
    std::string text;
    for (const auto& violation : bench.violations().list())
      text += violation.code + ": " + violation.message + "\n";
    return text;
  }

  bus::VirtualClock clock;
  bus::Ledger ledger;
  StopFlag stop;
  sim::VirtualBench bench;
  ftdi::MpsseSpi spi;
  ncx3320::Reader reader;
  LossyReader air;
  std::optional<Session> session;
};

inline sim::BenchSetup bench_with(const sim::TagSetup& tag, double distance_cm = 2) {
  return {.tags = {{tag, distance_cm}}};
}

inline sim::TagSetup test_tag(Uid uid, double temperature_degc) {
  return {.uid = uid.printed(),
          .signature = trust::sign_with_test_key(uid.printed()),
          .sensor = sim::SensorSetup{.temperature_c = temperature_degc}};
}

}  // namespace cellbench::readout
