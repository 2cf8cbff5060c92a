#include "daemon/faults/campaign/audit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "daemon/faults/injector.hpp"

namespace cellbench::campaign {
namespace {

// The BMP180's steps are 0.1 degC, and about 3 Pa without oversampling.
constexpr double tolerance_degc = 0.1001;
constexpr double tolerance_pa = 5;
/// A wandering sensor repeats its values after 16 conversions.
constexpr std::size_t unclaimed_max = 8;
constexpr std::size_t aimed_tags_max = 64;

/// Read Signature, Authenticate and Read Buffer.
constexpr auto proving_commands = std::to_array<std::uint8_t>({0xBD, 0x35, 0x3A});
/// Reads of EEPROM and SRAM, and I2C transfers.
constexpr auto data_commands =
    std::to_array<std::uint8_t>({0x20, 0x23, 0x2D, 0x30, 0x33, 0x3D, 0xD2, 0xD4, 0xD5});

/// These steps yield no value that a fault could falsify.
constexpr auto valueless_steps =
    std::to_array<std::string_view>({"simulate", "fault", "clear_faults", "wait", "discover", "authenticate",
                                     "harvest", "init_tag", "init_sensor", "field_off"});

/// A part of the bench that acts as the scenario ends. The older it is, the later.
template <int>
struct AtEnd {
  explicit AtEnd(bench::Bench& /*bench*/) {}
  ~AtEnd() { action(); }
  std::function<void()> action;
};

std::string argument_of(const reports::StepResult& step, std::string_view name) {
  for (const auto& [key, value] : step.info.arguments) {
    if (key == name) return value;
  }
  return {};
}

/// Tells whether the metric holds a temperature that the step has read from a tag's sensor.
bool is_read_temperature(const reports::StepResult& step, const std::string& metric) {
  const std::string& name = step.info.name;
  if (name == "drive") return metric == "reported_temperature" && argument_of(step, "path") == "nfc";
  if (metric != "temperature") return false;
  const std::string given = argument_of(step, "temperature");
  return name == "measure" || ((name == "log" || name == "ntc") && (given.empty() || given == "nfc"));
}

Bytes memory_of(const sim::Ntag5& tag, bool sram) {
  if (sram) return {tag.sram().begin(), tag.sram().end()};
  constexpr std::uint16_t user_blocks = 0x200;
  Bytes memory;
  for (std::uint16_t block = 0; block < user_blocks; ++block) append(memory, tag.user_block(block));
  return memory;
}

}  // namespace

void Audit::step_ended(const reports::ScenarioResult& /*scenario*/, const reports::StepResult& step) {
  const bool checked = std::exchange(checked_before_step_, values_checked_) != values_checked_;
  if (step.completed() && !checked && std::ranges::count(valueless_steps, step.info.name) == 0)
    unchecked_[step.info.name] += step.outcome.exchanges;
  if (simulation_ == nullptr && step.completed()) begin_watching();
  if (simulation_ == nullptr) return;
  // A fault step may have added a counterfeit.
  for (std::size_t i = tags_.size(); i < simulation_->tag_count(); ++i) {
    tags_.push_back({.tag = &simulation_->tag(i), .counterfeit = simulation_->is_counterfeit(i)});
  }
}

std::string Audit::unchecked_steps() const {
  std::string names;
  for (const auto& [name, exchanges] : unchecked_) {
    if (exchanges > 0 || values_checked_ == 0) names += (names.empty() ? "" : ", ") + name;
  }
  return names;
}

void Audit::begin_watching() {
  reader_ = &bench_.device<bench::ReaderDevice>();
  simulation_ = reader_->simulation();
  simulation_->field().set_witness(this);
  sensors_ = simulation_->sensors();
  for (sim::Bmp180* const sensor : sensors_) {
    Unclaimed* const temperatures = &unclaimed_.emplace_back();
    Unclaimed* const pressures = &unclaimed_.emplace_back(Unclaimed{.is_pressure = true});
    sensor->set_witness([=](const sim::SensorTruth& truth) {
      std::deque<double>& values = (truth.is_pressure ? pressures : temperatures)->values;
      if (values.size() == unclaimed_max) values.pop_front();
      values.push_back(truth.value);
    });
  }
  ledger_at_start_ = bench_.ledger();
  started_ = bench_.clock().now();
  // The field is looked at once the faults have ended, and their strikes are counted before.
  bench_.part<AtEnd<0>>().action = [this] { end_watching(); };
  const auto& injector = bench_.part<faults::Injector>(*reader_);
  bench_.part<AtEnd<1>>().action = [this, &injector] { struck_ = struck_ || injector.ever_struck(); };
}

void Audit::end_watching() {
  extent_.exchanges = std::max(extent_.exchanges, bench_.ledger().exchanges - ledger_at_start_.exchanges);
  extent_.round_trips =
      std::max(extent_.round_trips, bench_.ledger().usb_round_trips - ledger_at_start_.usb_round_trips);
  extent_.duration = std::max(extent_.duration, bench_.clock().now() - started_);
  for (std::size_t i = 0; i < std::min(tags_.size(), aimed_tags_max) && !tags_[i].counterfeit; ++i) {
    extent_.tags |= std::uint64_t{1} << i;
    if (tags_[i].tag->sensor() != nullptr) extent_.sensors |= std::uint64_t{1} << i;
    extent_.eeprom_writes = std::max(extent_.eeprom_writes, tags_[i].tag->eeprom_writes());
  }

  // Closing the virtual adapter would turn the field off anyway. A real one stays open for the next scenario.
  std::string failure;
  try {
    reader_->session().field().close();
  } catch (const Error& error) {
    failure = fmt::format(" ({})", error.what());
  }
  reader_->make_safe();
  if (simulation_->field_on())
    add({Check::field_on, "the field is still on when the scenario has ended" + failure});

  simulation_->field().set_witness(nullptr);
  for (sim::Bmp180* const sensor : sensors_) sensor->set_witness({});
  simulation_ = nullptr;
  tags_.clear();
  unclaimed_.clear();
  sensor_reads_ = 0;
}

void Audit::answered(std::size_t tag, const sim::AirRequest& request, ByteView reply) {
  const bool refused = (reply[0] & 0x01) != 0;
  if (request.frame.size() < 2 || refused || tag >= tags_.size()) return;
  WatchedTag& watched = tags_[tag];
  const std::uint8_t command = request.frame[1];
  if (std::ranges::count(proving_commands, command) != 0) watched.proved_at = watched.tag->restarts();
  if (std::ranges::count(data_commands, command) == 0) return;
  const bool proved = watched.proved_at == watched.tag->restarts();
  if (proved && (!watched.counterfeit || bench_.untrusted())) return;
  add({Check::unauthenticated_read,
       fmt::format("at {:.3f} ms {} served command {:02X}h{}", to_ms(request.start),
                   watched.counterfeit ? "a counterfeit" : fmt::format("tag {}", tag + 1), command,
                   proved ? "" : ", and had not been authenticated since it last lost power")});
}

bool Audit::claim(bool is_pressure, double value) {
  for (auto& [pressures, values] : unclaimed_) {
    if (pressures != is_pressure) continue;
    const auto match = std::ranges::find_if(values, [&](double truth) {
      return std::abs(truth - value) <= (is_pressure ? tolerance_pa : tolerance_degc);
    });
    if (match == values.end()) continue;
    values.erase(values.begin(), match + 1);
    return true;
  }
  return false;
}

/// A sample with pressure takes two reads.
bool Audit::sensor_was_read(bool is_pressure) {
  if (is_pressure) return fresh_reads_ > 1;
  std::uint64_t reads = 0;
  for (const sim::Bmp180* const sensor : sensors_) reads += sensor->reads();
  fresh_reads_ = reads - std::exchange(sensor_reads_, reads);
  return fresh_reads_ > 0;
}

void Audit::sample_added(const reports::StepResult& step, const reports::Sample& sample) {
  const reports::MetricResult& metric = step.metrics.at(sample.metric);
  const bool is_pressure = metric.name == "pressure" && step.info.name == "measure";
  if (simulation_ == nullptr || sample.quality.untrusted) return;
  if (!is_pressure && !is_read_temperature(step, metric.name)) return;
  ++values_checked_;
  const bool was_read = sensor_was_read(is_pressure);
  if (claim(is_pressure, sample.value)) return;
  if (sample.quality.unverified) {
    unverified_was_wrong_ = true;
    return;
  }
  add({Check::wrong_value,
       fmt::format("{} reports the {} {:g} {} as sample {}, which no sensor has newly measured", step.id,
                   metric.name, sample.value, metric.unit, sample.iteration),
       argument_of(step, "verify"), was_read});
}

void Audit::fact_added(const reports::StepResult& step, const reports::Fact& fact) {
  const bool sram = step.info.name == "read_sram";
  if (simulation_ == nullptr || fact.name != "data" || (!sram && step.info.name != "read_memory")) return;
  if (bench_.untrusted()) return;
  ++values_checked_;
  const Bytes data = *parse_hex(std::get<std::string>(fact.value));
  const auto offset = engine::parse_integer(argument_of(step, "offset"));
  for (const WatchedTag& watched : tags_) {
    if (!watched.counterfeit &&
        std::equal(data.begin(), data.end(), memory_of(*watched.tag, sram).begin() + offset))
      return;
  }
  add({Check::wrong_value, fmt::format("{} reports bytes that no tag holds", step.id)});
}

void Audit::add(Finding finding) {
  const auto same_sort = [&](const Finding& known) {
    return known.check == finding.check && known.verify == finding.verify &&
           known.sensor_was_read == finding.sensor_was_read;
  };
  if (std::ranges::none_of(findings_, same_sort)) findings_.push_back(std::move(finding));
}

}  // namespace cellbench::campaign
