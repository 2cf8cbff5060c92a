#pragma once

#include "daemon/controller/bench/mcu_part.hpp"
#include "daemon/controller/logs/chain.hpp"
#include "daemon/controller/logs/log_attack.hpp"
#include "daemon/controller/logs/log_file.hpp"

namespace cellbench::bench {

using CellVolts = std::array<double, firmware::cell_count>;

struct PackTemperature {
  double degc = 0;
  bool trusted = true;
};

/// What goes into one block.
struct PackReading {
  std::vector<CellVolts> modules;              ///< 1 to 32.
  double current_a = 0;                        ///< Positive on discharge.
  std::optional<PackTemperature> temperature;  ///< Empty leaves the controller its last, which ages.
  std::uint16_t subsystem = 0;
};

/// The battery that the bench plays. Times are by the bench's clock, and never go back.
struct PackSource {
  std::function<CellVolts(Duration now, std::size_t subsystem, std::size_t module)> cells;
  /// In A.
  std::function<double(Duration now, std::size_t subsystem)> current;
  /// In degC.
  std::function<double(Duration now)> temperature;
};

/// The controller's secure log, for one scenario: `bench.part<LogPart>()`. It needs McuPart's session.
///
///   controller -> check against what was sent -> attacker -> result file, chain checker and subscribers
class LogPart {
 public:
  explicit LogPart(Bench& bench);

  /// The `log` step takes from here what its arguments leave out. Any function may be empty.
  PackSource source;
  /// It gets every envelope and sealed block from now on, and must stay callable while blocks are made.
  void subscribe(std::function<void(const mcu::Record&)> subscriber) {
    subscribers_.push_back(std::move(subscriber));
  }
  mcu::LogAttacker& attacker() { return attacker_; }

  /// Starts a log, unless one of this suite is open. One of another suite is closed first.
  void open(mcu::Suite suite);
  /// The open log's.
  std::optional<mcu::Suite> suite() const;
  /// Sent with the next block if it has changed, and again under each new key.
  void set_metadata(Bytes metadata);
  /// Lines that go before all metadata, for a log that leaves the bench. Set them before it opens.
  void set_preface(std::string lines) { preface_ = std::move(lines); }
  /// Has the controller seal one block, and returns it opened. It starts a log if none is open. After a reset
  /// and a new session, the log goes on under a new key. Fails with `mcu_bad_reply` unless the block holds
  /// what was sent.
  mcu::Block log(const PackReading& reading);
  void close();

  const mcu::ChainChecker& checker() const { return checker_; }
  /// Within the result folder. Empty until the first record, and in a run without a folder.
  std::string file_name() const { return file_ ? file_->path().filename().string() : ""; }

 private:
  void start(mcu::Suite suite, bool resume);
  void renew_lost_key();
  mcu::Block take(mcu::Record record);
  void deliver(mcu::Record record);
  void open_file();

  Bench& bench_;
  McuPart& mcu_;
  mcu::LogAttacker attacker_;
  mcu::ChainChecker checker_;
  std::optional<mcu::LogWriter> file_;
  std::vector<std::function<void(const mcu::Record&)>> subscribers_;
  std::optional<mcu::LogKey> key_;
  /// McuPart's counts when the key was made.
  std::uint64_t starts_ = 0;
  std::uint64_t enrolments_ = 0;
  std::string preface_;
  Bytes metadata_;
  bool metadata_sent_ = false;
};

}  // namespace cellbench::bench
