#pragma once

#include <vector>

#include "daemon/faults/layer.hpp"
#include "daemon/readout/bench/reader_device.hpp"

namespace cellbench::faults {

/// What a host can do to exchanges on any bench. A batch is cut only where a fault strikes, and all of its
/// exchanges count at the time of its start.
class HostLayer final : public Layer, private iso15693::Transceiver {
 public:
  HostLayer(bench::ReaderDevice& reader, bus::Clock& clock, const StopFlag& stop, Disturbed disturbed);
  ~HostLayer() override;

  void synchronise() override;

 private:
  using Exchanges = std::span<iso15693::Exchange>;

  struct Effects {
    bool field_cut = false;
    bool request_lost = false;
    bool reply_lost = false;
    bool reply_corrupted = false;
    Duration delay{};

    bool operator==(const Effects&) const = default;
  };

  void field_on() override;
  void field_off() override;
  bool field_is_on() const override;
  void run(Exchanges exchanges) override;

  Effects count(const iso15693::Exchange& exchange);
  void run_part(Exchanges all, std::size_t first, std::size_t end);
  void run_struck(Exchanges all, std::size_t index, const Effects& effects);
  void cut_field(bool cut);

  bench::AirInterceptor& air_;
  bus::Clock& clock_;
  const StopFlag& stop_;
  bool cut_ = false;
  /// During a cut: whether the drivers take the field to be on.
  bool wanted_on_ = false;
  std::vector<Effects> effects_;
};

}  // namespace cellbench::faults
