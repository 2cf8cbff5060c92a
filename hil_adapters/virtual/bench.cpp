#include "hil_adapters/virtual/bench.hpp"

#include <deque>
#include <optional>
#include <utility>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/virtual/adapter/engine.hpp"
#include "hil_adapters/virtual/adapter/harness.hpp"
#include "hil_adapters/virtual/adapter/i2c_wires.hpp"
#include "hil_adapters/virtual/adapter/link.hpp"
#include "hil_adapters/virtual/adapter/paced_link.hpp"
#include "hil_adapters/virtual/field/field.hpp"
#include "hil_adapters/virtual/flash/w25q80.hpp"
#include "hil_adapters/virtual/instruments/climate.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"
#include "hil_adapters/virtual/reader/board.hpp"
#include "hil_adapters/virtual/reader/ncx3320.hpp"

namespace cellbench::sim {

struct VirtualBench::Parts {
  Parts(const BenchSetup& setup, bus::VirtualClock& bench_clock)
      : clock(bench_clock),
        field(setup.field, violations, setup.seed),
        reader(setup.reader, setup.seed, field, violations),
        board(setup.reader, setup.seed, reader, violations),
        harness(setup.wiring, setup.seed, board),
        wires(setup.wiring.pull_ups) {
    SeededRandom seeds(setup.seed, "virtual tags");
    for (const PlacedTag& placed : setup.tags) {
      TagSetup tag = placed.tag;
      tag.seed ^= seeds.next();
      const std::uint64_t sensor_seed = seeds.next();
      if (tag.sensor) tag.sensor->seed ^= sensor_seed;
      field.add(tags.emplace_back(tag, violations), placed.distance_cm, placed.coupling);
    }
    genuine_tags = tags.size();
    connect_wired_bus(setup.wired, seeds.next());
    const ChipTraits chip = traits_of(setup.adapter.chip);
    for (int channel = 1; channel <= chip.mpsse_channels; ++channel) {
      engines.emplace_back(setup.adapter, attachment(setup, channel), violations);
      links.emplace_back(
          bus::AdapterIdentity{setup.adapter.chip, channel, "cellbench", chip.product, setup.adapter.serial},
          setup.usb_round_trip, engines.back(), clock, violations);
    }
  }

  void connect_wired_bus(const WiredSetup& wired, std::uint64_t seed) {
    if (wired.sensor) {
      SensorSetup sensor = *wired.sensor;
      sensor.seed ^= seed;
      wires.add(wired_sensor.emplace(sensor, violations));
    }
    if (wired.tag) wires.add(tags.at(*wired.tag).wired_side());
    wires.set_supply(clock.now() - 1s, true);
  }

  PinDevice& attachment(const BenchSetup& setup, int channel) {
    switch (setup.adapter.channels.at(static_cast<std::size_t>(channel) - 1)) {
      case Attachment::reader:
        return harness;
      case Attachment::i2c:
        return i2c_pins;
      case Attachment::flash:
        return flash.emplace(setup.flash);
      case Attachment::nothing:
        break;
    }
    return nothing;
  }

  std::size_t channel_index(int channel) const {
    if (channel < 1 || static_cast<std::size_t>(channel) > engines.size()) {
      fail(errors::no_adapter, "the virtual adapter has no MPSSE channel {}; it has {}", channel,
           engines.size());
    }
    return static_cast<std::size_t>(channel) - 1;
  }

  void catch_up() {
    if (!paced_links.empty()) paced_links.front().catch_up();
    for (MpsseEngine& engine : engines) engine.run_until(clock.now());
    reader.advance(clock.now());
  }

  bus::VirtualClock& clock;
  std::shared_ptr<LabWorld> world;
  Violations violations;
  std::deque<Ntag5> tags;
  std::size_t genuine_tags = 0;
  Field field;
  Ncx3320 reader;
  ReaderBoard board;
  SpiHarness harness;
  std::optional<Bmp180> wired_sensor;
  I2cWires wires;
  I2cPins i2c_pins{wires, violations};
  std::optional<W25q80> flash;
  PinDevice nothing;
  std::deque<MpsseEngine> engines;
  std::deque<VirtualLink> links;
  std::deque<PacedLink> paced_links;
};

VirtualBench::VirtualBench(const BenchSetup& setup, bus::VirtualClock& clock)
    : parts_(std::make_unique<Parts>(setup, clock)) {}

VirtualBench::~VirtualBench() = default;

void VirtualBench::join(std::shared_ptr<LabWorld> world) {
  if (world == parts_->world) return;
  const Duration now = parts_->clock.now();
  field().set_draw(now, world->reader_draw());
  Climate& climate = world->climate();
  for (Bmp180* const sensor : sensors()) {
    const Duration lag = sensor->setup().lag;
    climate.add_body(now, lag);
    sensor->set_surroundings([&climate, lag](Duration time) {
      return climate.has_chamber() ? std::optional(climate.body_c(time, lag)) : std::nullopt;
    });
  }
  parts_->world = std::move(world);
}

void VirtualBench::keep_real_time() {
  const Instant start = steady_now() - parts_->clock.now();
  for (VirtualLink& each : parts_->links) parts_->paced_links.emplace_back(each, parts_->clock, start);
}

bus::MpsseLink& VirtualBench::link(int channel) {
  const std::size_t index = parts_->channel_index(channel);
  if (parts_->paced_links.empty()) return parts_->links[index];
  return parts_->paced_links[index];
}

MpsseEngine& VirtualBench::engine(int channel) { return parts_->engines[parts_->channel_index(channel)]; }

void VirtualBench::attach(int channel, PinDevice& device) {
  parts_->catch_up();
  engine(channel).attach(device);
}

void VirtualBench::set_plugged(bool plugged) {
  for (VirtualLink& link : parts_->links) link.set_plugged(plugged);
}

std::uint64_t VirtualBench::usb_round_trips() const {
  std::uint64_t total = 0;
  for (const VirtualLink& link : parts_->links) total += link.round_trips();
  return total;
}

PinDevice& VirtualBench::reader_pins() { return parts_->harness; }

I2cWires& VirtualBench::wired_bus() { return parts_->wires; }

Bmp180* VirtualBench::wired_sensor() {
  parts_->catch_up();
  std::optional<Bmp180>& sensor = parts_->wired_sensor;
  return sensor ? &*sensor : nullptr;
}

Violations& VirtualBench::violations() {
  parts_->catch_up();
  return parts_->violations;
}

bool VirtualBench::field_on() {
  parts_->catch_up();
  return parts_->field.on();
}

Field& VirtualBench::field() {
  parts_->catch_up();
  return parts_->field;
}

std::size_t VirtualBench::add_counterfeit(const TagSetup& setup) {
  field().add(parts_->tags.emplace_back(setup, parts_->violations), out_of_range_cm);
  return parts_->tags.size() - 1;
}

bool VirtualBench::is_counterfeit(std::size_t index) const { return index >= parts_->genuine_tags; }

std::size_t VirtualBench::tag_count() const { return parts_->tags.size(); }

Ntag5& VirtualBench::tag(std::size_t index) {
  parts_->catch_up();
  return parts_->tags.at(index);
}

std::vector<Bmp180*> VirtualBench::sensors() {
  std::vector<Bmp180*> all{wired_sensor()};
  for (Ntag5& each : parts_->tags) all.push_back(each.sensor());
  std::erase(all, nullptr);
  return all;
}

double VirtualBench::distance_cm(std::size_t index) const { return parts_->field.distance_cm(index); }

void VirtualBench::set_distance_cm(std::size_t index, double distance_cm) {
  parts_->catch_up();
  parts_->field.move(parts_->clock.now(), index, distance_cm);
}

}  // namespace cellbench::sim
