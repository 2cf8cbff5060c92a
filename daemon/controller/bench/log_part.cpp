#include "daemon/controller/bench/log_part.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/controller/keys/key_file.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::bench {
namespace {

firmware::Cells to_cell_units(const CellVolts& volts) {
  firmware::Cells cells{};
  std::ranges::transform(volts, cells.begin(), [](double cell) {
    const double units = cell > 0 ? std::min<double>(cell * firmware::cell_units_per_volt, UINT16_MAX) : 0;
    return static_cast<std::uint16_t>(std::lround(units));
  });
  return cells;
}

std::int32_t to_milliamperes(double amperes) {
  if (std::isnan(amperes)) return 0;
  return static_cast<std::int32_t>(std::lround(std::clamp<double>(amperes * 1000, INT32_MIN, INT32_MAX)));
}

}  // namespace

LogPart::LogPart(Bench& bench, McuDevice& mcu)
    : bench_(bench),
      mcu_(mcu),
      attacker_(SeededRandom(bench.seed(), "log attacker")),
      checker_(mcu_.keys().end_system) {}

std::optional<mcu::Suite> LogPart::suite() const {
  return key_ ? std::optional(key_->info.suite) : std::nullopt;
}

void LogPart::open(mcu::Suite wanted) {
  if (suite() == wanted) return;
  close();
  start(wanted, false);
}

void LogPart::start(mcu::Suite suite, bool resume) {
  const mcu::Identity& end_system = mcu_.keys().end_system;
  mcu::Record envelope = mcu_.controller().start_log(end_system.certificate, suite, mcu_.time_ms(), resume);
  key_ = firmware::open_envelope(envelope.bytes, end_system);
  deliver(std::move(envelope));
  if (!key_ || key_->unit != mcu_.config().unit || key_->info.suite != suite) {
    key_.reset();
    fail(errors::mcu_bad_reply,
         "the controller's envelope is not as asked. Check it against docs/secure-logs.md.");
  }
  starts_ = mcu_.starts();
  enrolments_ = mcu_.enrolments();
  metadata_sent_ = false;
}

void LogPart::renew_lost_key() {
  // A controller that had to be enrolled again has lost its counters, and with them the log.
  if (starts_ != mcu_.starts()) start(key_->info.suite, enrolments_ == mcu_.enrolments());
}

void LogPart::set_metadata(Bytes metadata) {
  if (metadata != metadata_) metadata_sent_ = false;
  metadata_ = std::move(metadata);
}

mcu::Block LogPart::log(const PackReading& reading) {
  if (!key_) open(mcu::Suite::cbc_hmac);
  renew_lost_key();
  Bytes metadata;
  if (!metadata_sent_) {
    metadata.assign(preface_.begin(), preface_.end());
    append(metadata, metadata_);
  }
  if (metadata.size() > firmware::metadata_size_max) {
    fail(errors::bad_usage, "the metadata leaves no room to name its source. Shorten it by {} bytes.",
         metadata.size() - firmware::metadata_size_max);
  }
  if (!metadata.empty()) mcu_.controller().set_metadata(metadata);
  if (const auto& temperature = reading.temperature) {
    mcu_.controller().set_temperature(temperature->degc, temperature->trusted);
  }
  const std::int32_t current_ma = to_milliamperes(reading.current_a);
  const std::vector<firmware::Cells> cells = mapped(reading.modules, to_cell_units);
  mcu::Block block = take(mcu_.controller().log(cells, current_ma, reading.subsystem));
  metadata_sent_ = true;
  if (block.subsystem != reading.subsystem || block.metadata != metadata ||
      !std::ranges::equal(block.samples, cells, {}, &firmware::Sample::cells) || block.samples.empty() ||
      block.samples[0].current_ma != current_ma) {
    fail(errors::mcu_bad_reply, "block {} is authentic, but does not hold what the controller was given.",
         block.serial);
  }
  return block;
}

void LogPart::close() {
  if (!key_) return;
  renew_lost_key();
  take(mcu_.controller().close_log());
  key_.reset();
}

mcu::Block LogPart::take(mcu::Record record) {
  std::optional<mcu::Block> block = mcu::open_block(record.bytes, *key_);
  deliver(std::move(record));
  if (block) return std::move(*block);
  fail(errors::mcu_bad_reply, "the controller's block does not open. Check it against docs/secure-logs.md.");
}

void LogPart::deliver(mcu::Record record) {
  if (!file_) open_file();
  for (const mcu::Record& arrived : attacker_.pass(std::move(record))) {
    if (file_) file_->append(arrived);
    checker_.add(arrived);
    for (const auto& subscriber : subscribers_) subscriber(arrived);
  }
}

void LogPart::open_file() {
  const std::filesystem::path& folder = bench_.recorder().folder();
  if (folder.empty()) return;
  file_.emplace(folder /
                fmt::format("secure-{}{}.cblog", bench_.recorder().result().scenarios.size(),
                            mcu_.entry().name == McuDevice::interface ? "" : "-" + mcu_.entry().name));
  const std::filesystem::path test_key = folder / mcu::end_system_file;
  if (mcu_.has_test_keys() && !std::filesystem::exists(test_key))
    mcu::save_key(test_key, mcu_.keys().end_system);
}

}  // namespace cellbench::bench
