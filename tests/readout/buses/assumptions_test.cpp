// Trials for which the virtual bench has no setting. Here a tag's requests or replies are altered instead.
#include "daemon/readout/steps/bringup/assumptions.hpp"

#include <algorithm>

#include "tests/support/features.hpp"
#include "tests/support/support.hpp"

namespace cellbench::steps::bringup {
namespace {

using iso15693::Exchange;
using Alteration = std::function<void(Exchange&)>;

class OddTag final : public iso15693::Transceiver {
 public:
  OddTag(iso15693::Transceiver& reader, Alteration alter) : reader_(reader), alter_(std::move(alter)) {}

  void field_on() override { reader_.field_on(); }
  void field_off() override { reader_.field_off(); }
  bool field_is_on() const override { return reader_.field_is_on(); }
  void run(std::span<Exchange> exchanges) override {
    reader_.run(exchanges);
    for (Exchange& exchange : exchanges) {
      if (!exchange.reply.empty() && !exchange.request.empty()) alter_(exchange);
    }
  }

 private:
  iso15693::Transceiver& reader_;
  Alteration alter_;
};

bool holds_with(std::string_view name, const Alteration& alter) {
  const StopFlag stop;
  reports::Recorder recorder;
  recorder.begin_run({});
  const engine::Catalogue catalogue{add_readout};
  bench::Bench bench(bench::BenchFile(catalogue), 1, stop, recorder);
  bench.begin_scenario({});
  auto& reader = bench.device<bench::ReaderDevice>();
  OddTag layer(reader.air().direct(), alter);
  reader.air().route(&layer);
  const Observation seen =
      try_assumption(*std::ranges::find(all_assumptions(), name, &Assumption::name), {bench, reader, {}});
  reader.air().route(nullptr);
  CHECK_FALSE(reader.simulation()->field_on());
  CHECK(reader.simulation()->tag(0).eeprom_writes() == 0);
  bench.end_scenario();
  return seen.holds.value();
}

/// For requests that start with these bytes.
Alteration on(std::string start, Alteration alter) {
  return [start = std::move(start), alter = std::move(alter)](Exchange& exchange) {
    if (to_hex(exchange.request).starts_with(start)) alter(exchange);
  };
}

void go_silent(Exchange& exchange) {
  exchange.outcome = iso15693::Outcome::no_reply;
  exchange.reply.clear();
}

}  // namespace

TEST_CASE("each trial notices a tag or sensor that behaves otherwise") {
  const auto ends_early = [](Exchange& exchange) { exchange.reply.resize(1 + 32 * ntag5::block_size); };
  const auto last_bit_flips = [](Exchange& exchange) { exchange.reply.back() ^= 1; };
  const auto first_is = [](std::uint8_t value) {
    return [value](Exchange& exchange) { exchange.reply[1] = value; };
  };
  const auto never_repeats = [count = std::uint8_t{0}](Exchange& exchange) mutable {
    exchange.reply[1] = ++count;
  };
  const std::vector<std::pair<std::string_view, Alteration>> cases{
      {"selected_mode", on("12BD", go_silent)},         {"refusal", on("2230", go_silent)},
      {"long_reads", on("2223", ends_early)},           {"long_reads", on("2233", last_bit_flips)},
      {"field_reset", on("22C0", go_silent)},           {"whole_sram", on("12D2", last_bit_flips)},
      {"i2c_nak", on("12C004AD", first_is(0x06))},      {"i2c_time", on("12C004AD", first_is(0x01))},
      {"stop_before_read", on("12D2", never_repeats)},  {"early_pointer", on("12D2", first_is(0x2E))},
      {"control_register", on("12D2", first_is(0x00))}, {"control_register", on("12D2", never_repeats)},
  };
  for (const auto& [name, alter] : cases) {
    CAPTURE(name);
    CHECK(holds_with(name, [](Exchange& /*exchange*/) {}));
    CHECK_FALSE(holds_with(name, alter));
  }
}

}  // namespace cellbench::steps::bringup
