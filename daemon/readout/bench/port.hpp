#pragma once

#include <memory>
#include <optional>
#include <string>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/traces/capture.hpp"
#include "hil_adapters/ftdi/url.hpp"

namespace cellbench::bench {

/// Where a device is plugged in: one channel of a USB adapter, or a device node. It holds the lock until it
/// is destroyed. Once opened it means that very adapter, wherever a replug puts it.
class Port {
 public:
  Port(Bench& bench, traces::Port role)
      : capture_(dynamic_cast<traces::Capture*>(bench.tap())), role_(role) {}

  /// Opens the channel at `url`, or without one takes `model`. The link lasts until `close` or the next
  /// `open`.
  bus::MpsseLink& open(const std::optional<ftdi::AdapterUrl>& url, bus::MpsseLink* model);
  void close() { link_.reset(); }
  /// Gives the open USB channel as no trace or recording sees it, or null.
  bus::MpsseLink* untapped() const { return link_.get(); }
  /// Locks the node itself, whichever link names it.
  void lock_node(const std::string& node);

  /// The name is the same for every URL that means the channel. It is empty until an adapter has been found.
  const std::string& name() const { return name_; }
  /// Describes the adapter, if one has been opened.
  const reports::KeyValues& identity() const { return identity_; }
  /// It is null unless the run is traced, recorded or replayed.
  traces::Capture* capture() const { return capture_; }

 private:
  bus::MpsseLink& open_usb(const ftdi::AdapterUrl& url);

  traces::Capture* const capture_;
  const traces::Port role_;
  std::optional<ftdi::AdapterListing> found_;
  std::string name_;
  reports::KeyValues identity_;
  std::optional<Lock> lock_;
  std::unique_ptr<bus::MpsseLink> link_;
  std::unique_ptr<bus::MpsseLink> tapped_;
};

inline bool is_emulated(const bus::AdapterIdentity& adapter) {
  return adapter.product.find("cellbench emulated") != std::string::npos;
}

/// Refuses a real adapter on a virtual bench, and the virtual one on a real bench.
void check_one_clock(const engine::Value& adapter, const BenchFile& file);

}  // namespace cellbench::bench
