#pragma once

#include <memory>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/readout/bench/interceptors.hpp"
#include "daemon/readout/session.hpp"
#include "hil_adapters/virtual/bench.hpp"

namespace cellbench::bench {

/// A reader of any make, with the tags in its field. The field is off at each scenario's start and end.
class ReaderDevice : public Device {
 public:
  static constexpr std::string_view interface = "reader";

  ReaderDevice(DeviceEntry entry, Bench& bench) : Device(std::move(entry)), bench_(bench) {}

  AirInterceptor& air() { return air_; }
  /// This is connected only if the reader is behind an MPSSE.
  LinkInterceptor& link() { return link_; }
  /// It holds how far each tag has come in this scenario.
  readout::Session& session() { return *session_; }
  /// It is null unless the reader is virtual.
  virtual sim::VirtualBench* simulation() { return nullptr; }

  void begin_scenario() final;
  void make_safe() final;
  /// Fails with `violation` if the step did to a virtual chip what its data sheet forbids.
  void after_step() final;
  bool untrusted() const final { return session_ && session_->field().saw_untrusted_tag(); }

 protected:
  /// Opens the equipment and connects `air` to it. A subclass's destructor must call `make_safe`.
  virtual void connect() = 0;
  /// Follows the end of the session, which may have failed to turn the field off. It must not throw.
  virtual void confirm_field_off() {}
  /// Undoes what the scenario has set. The field is off by then, and this must not throw.
  virtual void restore_settings() {}
  Bench& bench() const { return bench_; }

 private:
  Bench& bench_;
  bool connected_ = false;
  LinkInterceptor link_;
  AirInterceptor air_;
  std::unique_ptr<readout::Session> session_;
};

/// Tells whether `harvest` and other steps may rewrite a tag's configuration.
bool may_configure_tags(const BenchFile& file);

}  // namespace cellbench::bench
