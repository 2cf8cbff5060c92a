#pragma once

#include <memory>
#include <optional>
#include <set>
#include <typeindex>
#include <utility>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/bench/lock.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/base/stop.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/ledger.hpp"
#include "reports/recorder.hpp"

namespace cellbench::bench {

/// Listens in on one run, or plays one back. Its layers must outlive neither it nor what they are put around.
class Tap {
 public:
  virtual ~Tap() = default;

  virtual bool replaying() const = 0;
  /// These come before `recorder` begins its run, and before it ends it. The second may fail.
  virtual void watch(reports::Recorder& recorder) = 0;
  virtual void finish() = 0;
  /// The clock is the first of a bench's layers: the others take their times from it.
  virtual std::unique_ptr<bus::Clock> clock(bus::Clock& own) = 0;
  virtual std::unique_ptr<RandomSource> random(std::unique_ptr<RandomSource> own) = 0;
};

/// Gives `emulated` under `cellbench emulate`, and otherwise `hardware`.
reports::Source equipment_source();

/// A bench's devices with their one clock. Real equipment stays open for the run; a virtual bench is made
/// anew for each scenario, so that none depends on those before it.
class Bench {
 public:
  /// Touches no hardware.
  Bench(BenchFile file, std::uint64_t seed, const StopFlag& stop, reports::Recorder& recorder,
        Tap* tap = nullptr);
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench();

  /// Takes the bench's lock and starts its clock, for a caller that runs no scenario. It opens no device.
  void start();
  /// Starts the bench for a scenario, whose own sections are in `setup`. Returns why the scenario cannot run
  /// here, or nothing.
  std::optional<std::string> begin_scenario(const engine::Node& setup = {});
  /// Ends the scenario's parts and makes each device safe, also if another one fails to. It must follow every
  /// `begin_scenario`, with the stop flag clear, and may be called again after a stop.
  void end_scenario();
  /// These two ask every open device.
  void after_step();
  bool untrusted() const;
  /// Keeps pace, lets the devices in use work in the background, and tells when that is next due.
  std::optional<Duration> tend();
  /// While a virtual bench uses real equipment, this has the model's clock or the host wait for the other.
  void keep_pace();
  /// Opens all real equipment and makes it safe, outside any scenario. Throws the first failure at the end.
  void make_equipment_safe();
  /// Lists what the bench has, for `requires`. It needs no started bench.
  std::vector<std::string> capabilities() const;

  /// Gives the bench file, with the running scenario's own set-up laid over it.
  const BenchFile& file() const { return current_ ? *current_ : file_; }
  std::uint64_t seed() const { return seed_; }
  const StopFlag& stop() const { return stop_; }
  reports::Recorder& recorder() { return recorder_; }
  /// Gives the source of the devices that the run has used so far.
  reports::Source source() const { return recorder_.result().info.source; }
  /// It is null unless the run is traced, recorded or replayed.
  Tap* tap() const { return tap_; }
  bool replaying() const { return tap_ != nullptr && tap_->replaying(); }

  // These last from `start` until a virtual bench's scenario ends.
  bus::Clock& clock() { return tapped_clock_ ? *tapped_clock_ : *clock_; }
  bus::Ledger& ledger() { return ledger_; }
  /// This is for challenges, not for keys: it is seeded on the virtual bench, and a recording holds what it
  /// gave.
  RandomSource& random() { return *random_; }
  /// The models of a virtual bench read and move this clock, which no tap sees.
  bus::VirtualClock& model_clock() { return dynamic_cast<bus::VirtualClock&>(*clock_); }

  /// Opens the device unless it is open, and gets it ready for the scenario, if one is running. The running
  /// step then counts as using it.
  Device& open(const DeviceEntry& entry);
  /// Opens the device that BenchFile::device chooses.
  template <typename Interface>
  Interface& device(std::string_view name = {}) {
    return dynamic_cast<Interface&>(open(file().device(Interface::interface, name)));
  }

  /// Gives the state that the steps of one topic share, made by `Part(Bench&, device...)` on first use. There
  /// is one for each device. Parts end with the scenario, the newest first, while the devices are still open.
  /// A step that asks for a part counts as using the devices that the part's constructor got.
  template <typename Part, typename... Owner>
  Part& part(Owner&... device) {
    const std::vector<const Device*> owners{&device...};
    for (const MadePart& each : parts_) {
      if (each.type != typeid(Part) || each.owners != owners) continue;
      for (const reports::Source source : each.sources) use(source);
      return *static_cast<Part*>(each.part.get());
    }
    std::set<reports::Source> outer = std::exchange(used_, {});
    for (const Device* owner : owners) use(owner->source());
    auto made = std::make_shared<Part>(*this, device...);
    parts_.push_back({typeid(Part), owners, made, used_});
    used_.merge(outer);
    return *made;
  }

 private:
  struct OpenDevice {
    std::unique_ptr<Device> device;
    bool in_use = false;     ///< The running scenario has begun with it.
    bool described = false;  ///< The run's record has its identity.
  };
  struct MadePart {
    std::type_index type;
    std::vector<const Device*> owners;
    std::shared_ptr<void> part;
    std::set<reports::Source> sources;
  };

  void describe(const Device& device);
  void use(reports::Source source);

  const BenchFile file_;
  std::optional<BenchFile> current_;
  std::uint64_t seed_;
  const StopFlag& stop_;
  reports::Recorder& recorder_;
  Tap* const tap_;
  bool in_scenario_ = false;
  std::set<reports::Source> used_;     ///< Since the innermost part that is being made was begun.
  std::optional<Instant> paced_from_;  ///< This is the host's time at which a paced clock stood at 0.
  // Each of these uses those before it.
  std::optional<Lock> shared_equipment_;
  std::unique_ptr<bus::Clock> clock_;
  std::unique_ptr<bus::Clock> tapped_clock_;
  std::unique_ptr<RandomSource> random_;
  bus::Ledger ledger_;
  std::vector<OpenDevice> devices_;
  std::vector<MadePart> parts_;
};

}  // namespace cellbench::bench
