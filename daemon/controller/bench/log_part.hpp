#pragma once

#include "daemon/controller/bench/mcu_device.hpp"
#include "daemon/controller/logs/chain.hpp"
#include "daemon/controller/logs/log_attack.hpp"
#include "daemon/controller/logs/log_file.hpp"

namespace cellbench::bench {

using CellVolts = std::array<double, firmware::cell_count>;

struct PackTemperature {
  double degc = 0;
  bool trusted = true;
};

/// A reading is what goes into one block.
struct PackReading {
  std::vector<CellVolts> modules;              ///< A block holds 1 to 32 modules.
  double current_a = 0;                        ///< The current is positive on discharge.
  std::optional<PackTemperature> temperature;  ///< Without it, the controller's last value ages.
  std::uint16_t subsystem = 0;
};

/// This part keeps the controller's secure log for one scenario. It needs McuDevice's session.
///
///   controller -> check against what was sent -> attacker -> result file, chain checker and subscribers
class LogPart {
 public:
  LogPart(Bench& bench, McuDevice& mcu);

  /// The subscriber gets every envelope and sealed block from now on, and must last while blocks are made.
  void subscribe(std::function<void(const mcu::Record&)> subscriber) {
    subscribers_.push_back(std::move(subscriber));
  }
  mcu::LogAttacker& attacker() { return attacker_; }

  /// Starts a log, unless one of this suite is open. One of another suite is closed first.
  void open(mcu::Suite suite);
  /// Returns the open log's suite, or nothing if no log is open.
  std::optional<mcu::Suite> suite() const;
  /// The metadata is sent with the next block if it has changed, and again under each new key.
  void set_metadata(Bytes metadata);
  /// These lines go before all metadata, for a log that leaves the bench. Set them before the log opens.
  void set_preface(std::string lines) { preface_ = std::move(lines); }
  /// Has the controller seal one block, and returns it opened. It starts a log if none is open. After a reset
  /// and a new session, the log goes on under a new key. Fails with `mcu_bad_reply` unless the block holds
  /// what was sent.
  mcu::Block log(const PackReading& reading);
  void close();

  const mcu::ChainChecker& checker() const { return checker_; }
  /// Returns the log's name in the result folder. It is empty before the first record, or without a folder.
  std::string file_name() const { return file_ ? file_->path().filename().string() : ""; }

 private:
  void start(mcu::Suite suite, bool resume);
  void renew_lost_key();
  mcu::Block take(mcu::Record record);
  void deliver(mcu::Record record);
  void open_file();

  Bench& bench_;
  McuDevice& mcu_;
  mcu::LogAttacker attacker_;
  mcu::ChainChecker checker_;
  std::optional<mcu::LogWriter> file_;
  std::vector<std::function<void(const mcu::Record&)>> subscribers_;
  std::optional<mcu::LogKey> key_;
  /// These were McuDevice's counts when the key was made.
  std::uint64_t starts_ = 0;
  std::uint64_t enrolments_ = 0;
  std::string preface_;
  Bytes metadata_;
  bool metadata_sent_ = false;
};

}  // namespace cellbench::bench
