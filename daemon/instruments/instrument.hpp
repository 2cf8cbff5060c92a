#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/instruments/lines/twin_line.hpp"
#include "daemon/instruments/protocol.hpp"

namespace cellbench::instruments {

class Sampler;

/// A lab instrument or its twin, of any protocol.
class Instrument final : public bench::Device {
 public:
  static constexpr std::string_view interface = "instrument";

  /// Locks it, connects, and asks for its identity.
  Instrument(bench::DeviceEntry entry, bench::Bench& bench);
  ~Instrument() override;

  reports::Source source() const override;
  reports::KeyValues identity() const override;
  void begin_scenario() override;
  void make_safe() override;
  void after_step() override;
  std::optional<Duration> tend() override;

  const Description& description() const { return *description_; }
  /// Gives a value in `metric_unit(reading)`.
  double read(const Channel& reading);
  void set(const std::vector<Assignment>& assignments);

  /// Gives the sampler that works on it in the background, if there is one.
  Sampler* sampler() { return sampler_.get(); }
  void set_sampler(std::unique_ptr<Sampler> sampler);

  /// Runs `work` while no other thread has the instrument, and puts the instrument's name before its Error.
  /// A twin that works in the background takes none of the bench's time.
  enum class Ground : std::uint8_t { foreground, background };
  void use(Ground ground, const std::function<void(Protocol&)>& work);
  bus::Clock& clock() { return *clock_; }

 private:
  void follow(double celsius);
  void warn_of_no_sample();

  bench::Bench& bench_;
  std::unique_ptr<const Description> description_;
  std::optional<bench::Lock> lock_;
  std::shared_ptr<sim::LabWorld> world_;
  std::unique_ptr<bus::Clock> clock_;
  TwinClock* twin_clock_ = nullptr;
  std::unique_ptr<sim::Twin> twin_;
  std::mutex mutex_;
  std::unique_ptr<Protocol> protocol_;
  std::string identity_;
  bool enabled_ = false;
  bool has_begun_ = false;
  std::optional<Duration> next_follow_;
  std::unique_ptr<Sampler> sampler_;
};

/// Gives the unit in which reports hold a reading: its own, or degC for any temperature.
std::string metric_unit(const Channel& reading);

}  // namespace cellbench::instruments
