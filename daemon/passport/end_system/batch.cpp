#include "daemon/passport/end_system/batch.hpp"

namespace cellbench::gateway {

bool Batch::add_envelope(const Bytes& record) {
  if (!database_.query("SELECT 1 FROM envelopes WHERE record = ?", {record}).empty()) return true;
  const std::optional<firmware::Envelope> envelope = firmware::Envelope::read(record);
  if (!envelope) return set_aside(record, tally::malformed, {});
  const firmware::KeyInfo& info = envelope->info;
  const Claim claim{envelope->sender.subject, info.key_number, info.first_serial};
  const firmware::Certificate& own = keys_.identity().certificate;
  if (envelope->sender.issuer != own.issuer || envelope->recipient != own.subject)
    return set_aside(record, tally::unknown_key, claim);
  const std::optional<mcu::LogKey> key = firmware::open_envelope(record, keys_.identity());
  if (!key) return set_aside(record, tally::forged, claim);

  const store::Row chain_row = database_.query(
      "INSERT INTO chains (unit, life, began_ms, start, known_end) VALUES (?, ?, ?, ?, 0) ON CONFLICT DO "
      "UPDATE SET start = min(start, excluded.start), began_ms = min(began_ms, excluded.began_ms) RETURNING "
      "id",
      {claim.unit, info.life, info.time_ms, info.log_start})[0];
  const std::int64_t chain = chain_row[0].integer();
  ChainEnds& ends = ends_of(chain);
  ends.known = std::max<std::int64_t>(ends.known, info.first_serial);
  keys_.find(claim.unit, claim.key_number);
  database_.insert("INSERT INTO envelopes (chain, unit, key_number, record) VALUES (?, ?, ?, ?)",
                   {chain, claim.unit, claim.key_number, record});
  keys_.add({chain, *key});
  reopen_set_aside(claim);
  return true;
}

/// Blocks get ahead of their envelope whenever a broker loses that.
void Batch::reopen_set_aside(const Claim& claim) {
  for (const store::Row& row : database_.query("SELECT id, reason, record FROM set_aside WHERE unit = ? AND "
                                               "key_number = ? AND reason != ? ORDER BY serial",
                                               {claim.unit, claim.key_number, tally::conflicting})) {
    const Bytes record = row[2].blob();
    const std::optional<OpenedBlock> opened = keys_.open(record, claim);
    if (!opened) continue;
    database_.change("DELETE FROM set_aside WHERE id = ?", {row[0]});
    --tallies_[{claim.unit, row[1].text() == tally::forged ? tally::forged : tally::unknown_key}];
    set_aside_.clear();
    add_authentic(record, {claim.unit, claim.key_number, opened->block.serial}, *opened);
  }
}

bool Batch::add_authentic(const Bytes& record, const Claim& claim, const OpenedBlock& opened) {
  if (!checks_.repeats_serial(opened.block, summary_of(opened.chain, claim.serial))) {
    store_block(record, opened.block, opened.chain);
    return true;
  }
  // Another block under a used serial: the controller was cloned, or its counters were put back.
  if (database_
          .query("SELECT 1 FROM blocks WHERE chain = ? AND serial = ? AND record = ?",
                 {opened.chain, claim.serial, record})
          .empty()) {
    return set_aside(record, tally::conflicting, claim);
  }
  ++tallies_[{claim.unit, tally::duplicates}];
  return true;
}

bool Batch::add_block(const Bytes& record) {
  const std::optional<firmware::SecureHeader> header = firmware::SecureHeader::read(record);
  if (!header || record.size() > record_size_max) return set_aside(record, tally::malformed, {});
  const Claim claim{header->unit, header->key_number, header->serial};
  if (const auto opened = checks_.open(keys_, record, claim)) return add_authentic(record, claim, *opened);
  if (!keys_.find(claim.unit, claim.key_number).empty()) return set_aside(record, tally::forged, claim);
  const bool well_formed = header->version == firmware::log_format_version && header->size == record.size();
  return well_formed ? set_aside(record, tally::unknown_key, claim) : set_aside(record, tally::malformed, {});
}

void Batch::store_block(const Bytes& record, const mcu::Block& block, std::int64_t chain) {
  Summary& summary = summary_of(chain, block.serial);
  summary.seen |= Summary::bit_of(block.serial);
  ChainEnds& ends = ends_of(chain);
  const std::int64_t end = std::int64_t{block.serial} + 1;
  if (end <= ends.known) ++tallies_[{block.unit, tally::late}];
  ends.known = std::max(ends.known, end);
  if (block.closes_log) ends.closed = std::max(ends.closed, end);
  database_.insert("INSERT INTO blocks (chain, serial, record) VALUES (?, ?, ?)",
                   {chain, block.serial, record});
  if (!block.metadata.empty()) {
    database_.insert("INSERT OR IGNORE INTO metadata VALUES (?, ?, ?, ?)",
                     {chain, block.serial, block.time_ms, block.metadata});
  }
  ++tallies_[{block.unit, tally::blocks}];
  tallies_[{block.unit, tally::samples}] += std::ssize(block.samples);
  summary.include(block);
  count_faults(block);
}

void Batch::count_faults(const mcu::Block& block) {
  const auto note = [&](bool present, std::string_view kind) {
    if (!present) return;
    Summary& fault = faults_[{block.unit, kind}];
    ++fault.samples;
    fault.time_ms.include(static_cast<std::int64_t>(block.time_ms));
  };
  for (const firmware::Sample& sample : block.samples) {
    note(sample.overvoltage != 0, "overvoltage");
    note(sample.undervoltage != 0, "undervoltage");
    note(sample.imbalanced, "imbalance");
    note(sample.too_hot, "too_hot");
    note(sample.too_cold, "too_cold");
    note(sample.temperature_state != firmware::TemperatureState::valid, "no_valid_temperature");
  }
}

bool Batch::set_aside(const Bytes& record, std::string_view reason, const Claim& claim) {
  const Receipt receipt = receipt_of(record);
  const Bytes name(receipt.begin(), receipt.end());
  if (!database_.query("SELECT 1 FROM set_aside WHERE receipt = ?", {name}).empty()) return true;
  const auto [kept, is_new] = set_aside_.try_emplace(reason);
  if (is_new)
    kept->second =
        database_.query("SELECT count(*) FROM set_aside WHERE reason = ?", {reason})[0][0].integer();
  if (kept->second < set_aside_max) {
    ++kept->second;
    const auto size = static_cast<std::ptrdiff_t>(std::min(record.size(), record_size_max));
    database_.insert(
        "INSERT INTO set_aside (receipt, reason, unit, key_number, serial, record) VALUES (?, ?, ?, ?, ?, ?)",
        {name, reason, claim.unit, claim.key_number, claim.serial,
         Bytes(record.begin(), record.begin() + size)});
  } else if (reason == tally::unknown_key || reason == tally::conflicting) {
    return false;  // It may be genuine, so the gateway must keep it.
  }
  ++tallies_[{claim.unit, reason}];
  return true;
}

Summary& Batch::summary_of(std::int64_t chain, std::uint32_t serial) {
  static const std::string select =
      fmt::format("SELECT {} FROM stretches WHERE chain = ? AND number = ?", Summary::columns);
  const std::uint64_t number = serial / Summary::length;
  const auto [entry, is_new] = summaries_.try_emplace({chain, number});
  if (is_new) {
    for (const store::Row& row : database_.query(select, {chain, number})) entry->second = Summary::of(row);
  }
  return entry->second;
}

Batch::ChainEnds& Batch::ends_of(std::int64_t chain) {
  const auto [entry, is_new] = ends_.try_emplace(chain);
  if (is_new) {
    const store::Row row =
        database_.query("SELECT known_end, closed_end FROM chains WHERE id = ?", {chain}).at(0);
    entry->second = {row[0].integer(), row[1].integer()};
  }
  return entry->second;
}

void Batch::finish() {
  for (const auto& [chain, ends] : ends_)
    database_.change("UPDATE chains SET known_end = ?, closed_end = ? WHERE id = ?",
                     {ends.known, ends.closed, chain});
  for (const auto& [place, each] : summaries_) {
    database_.change("INSERT OR REPLACE INTO stretches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                     {place.first, place.second, each.seen, each.samples, each.time_ms.low, each.time_ms.high,
                      each.cells.low, each.cells.high, each.centidegrees.low, each.centidegrees.high});
  }
  for (const auto& [name, count] : tallies_) {
    database_.change(
        "INSERT INTO tallies VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET count = count + excluded.count",
        {name.first, name.second, count});
  }
  for (const auto& [name, fault] : faults_) {
    database_.change(
        "INSERT INTO faults VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET samples = samples + "
        "excluded.samples, first_ms = min(first_ms, excluded.first_ms), last_ms = max(last_ms, "
        "excluded.last_ms)",
        {name.first, name.second, fault.samples, fault.time_ms.low, fault.time_ms.high});
  }
}

}  // namespace cellbench::gateway
