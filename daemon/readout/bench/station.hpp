#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "daemon/readout/bench/ports.hpp"
#include "hil_adapters/chips/ncx3320/reader.hpp"

namespace cellbench::bench {

/// A bench's equipment, opened: its ports and the reader on them. The field is off at its start and at its
/// end.
class Station {
 public:
  Station(const BenchFile& file, std::uint64_t seed, const StopFlag& stop,
          traces::Capture* capture = nullptr);

  bus::Clock& clock() { return ports_.clock(); }
  bus::Ledger& ledger() { return ports_.ledger(); }
  RandomSource& random() { return ports_.random(); }
  /// Not connected unless the reader is behind an MPSSE.
  LinkInterceptor& link() { return ports_.link(); }
  AirInterceptor& air() { return air_; }
  /// Null unless the bench is virtual.
  sim::VirtualBench* simulation() { return ports_.simulation(); }

  // These last until `reopen`, and fail with `not_on_bench` if the bench has none.
  ncx3320::Reader& reader();
  /// For experiments on the chip itself. The reader turns its field off first, and starts afresh afterwards.
  bus::SpiBus& borrow_spi();
  /// Opened on first use.
  bus::I2cBus& wired() { return ports_.wired(); }

  /// Closes the adapters and opens the same ones again, at whatever address a replug has given them; the
  /// clock and ledger go on. After a failure it stays closed, and may be reopened again.
  void reopen();

  /// What was found at the other end, for reports.
  reports::Source source() const { return source_; }
  reports::KeyValues identity() const;
  std::vector<std::string> warnings() const {
    return reader_ ? reader_->warnings() : std::vector<std::string>();
  }

 private:
  void open();

  const StopFlag& stop_;
  traces::Capture* const capture_;
  // Each uses those before it.
  Ports ports_;
  std::unique_ptr<bus::SpiBus> spi_;
  std::optional<ncx3320::Reader> reader_;
  std::unique_ptr<iso15693::Transceiver> tapped_air_;
  AirInterceptor air_;
  reports::Source source_;
};

}  // namespace cellbench::bench
