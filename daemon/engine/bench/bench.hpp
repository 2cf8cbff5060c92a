#pragma once

#include <memory>
#include <optional>
#include <typeindex>
#include <utility>
#include <vector>

#include "daemon/engine/step.hpp"
#include "daemon/readout/bench/station.hpp"
#include "daemon/readout/session.hpp"
#include "reports/recorder.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode violation{"violation", Blame::device};
}

namespace cellbench::bench {

/// A bench as steps see it. Real equipment is opened for the first scenario and kept for the run; a virtual
/// bench is made anew for each scenario, so that none depends on those before it.
class Bench final : public engine::Rig {
 public:
  /// Touches no hardware.
  Bench(BenchFile file, std::uint64_t seed, const StopFlag& stop, reports::Recorder& recorder,
        traces::Capture* capture = nullptr);

  std::optional<std::string> begin_scenario(const engine::Node& setup) override;
  void end_scenario() override;
  /// The first half of that: ends the parts and turns the field off, and leaves the station open.
  void end_session();
  /// Fails with `violation` if the step did to a virtual chip what its data sheet forbids.
  void after_step() override;
  bool untrusted() const override;
  std::vector<std::string> capabilities() const override;
  bus::Clock& clock() override { return station_->clock(); }
  const bus::Ledger& ledger() const override { return station_->ledger(); }

  /// The bench file, with the running scenario's own set-up laid over it.
  const BenchFile& file() const { return current_; }
  std::uint64_t seed() const { return seed_; }
  const StopFlag& stop() const { return stop_; }
  reports::Recorder& recorder() { return recorder_; }
  Station& station() { return *station_; }
  readout::Session& session() { return *session_; }
  /// Null unless the bench is virtual.
  sim::VirtualBench* simulation() { return station_->simulation(); }

  /// State that the steps of one topic share, made by `Part(Bench&)` on first use. Parts end with the
  /// scenario, the newest first, while the reader is still there.
  template <typename Part>
  Part& part() {
    for (const auto& [type, made] : parts_) {
      if (type == typeid(Part)) return *static_cast<Part*>(made.get());
    }
    auto made = std::make_shared<Part>(*this);
    parts_.emplace_back(typeid(Part), made);
    return *made;
  }

 private:
  bool replaying() const;
  void open_station();
  readout::Options readout_options();

  const BenchFile file_;
  BenchFile current_;
  std::uint64_t seed_;
  const StopFlag& stop_;
  reports::Recorder& recorder_;
  traces::Capture* const capture_;
  std::optional<Lock> shared_equipment_;
  std::unique_ptr<Station> station_;
  std::unique_ptr<readout::Session> session_;
  std::vector<std::pair<std::type_index, std::shared_ptr<void>>> parts_;
};

}  // namespace cellbench::bench
