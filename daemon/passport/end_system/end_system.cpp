#include "daemon/passport/end_system/end_system.hpp"

#include "daemon/passport/end_system/batch.hpp"

namespace cellbench::gateway {

EndSystem::EndSystem(std::filesystem::path path, const mcu::Identity& identity, StageObserver observer,
                     const BlockChecks& checks)
    : path_(std::move(path)),
      checks_(checks),
      observer_(std::move(observer)),
      database_(path_),
      keys_(database_, identity) {
  database_.migrate("end_system", {end_system_tables});
  for (const store::Row& row : database_.query("SELECT record FROM envelopes LIMIT 1")) {
    if (!firmware::open_envelope(row[0].blob(), identity)) {
      fail(errors::bad_usage,
           "{} holds logs for another end system's key. Give that key, or move the file away.",
           path_.string());
    }
  }
  // If it ran with a wrong key before, this one may open what was set aside then.
  for (const store::Row& row : database_.query("SELECT id, unit, record FROM set_aside WHERE reason = ? AND "
                                               "length(record) = ? AND NOT EXISTS (SELECT 1 FROM envelopes)",
                                               {tally::unknown_key, firmware::Envelope::size})) {
    const Bytes record = row[2].blob();
    if (!firmware::open_envelope(record, identity)) continue;
    database_.transaction([&] {
      database_.change("DELETE FROM set_aside WHERE id = ?", {row[0]});
      database_.change("UPDATE tallies SET count = count - 1 WHERE unit = ? AND name = ?",
                       {row[1], tally::unknown_key});
      take({&record, 1});
    });
  }
}

std::vector<Receipt> EndSystem::take(Records records) {
  constexpr std::size_t keys_kept_max = 100'000;
  observe(observer_, Stage::arrived, records);
  const std::scoped_lock lock(mutex_);
  if (keys_.size() > keys_kept_max) keys_.forget();
  std::vector<Receipt> receipts;
  try {
    database_.transaction([&] {
      Batch batch(keys_, checks_);
      for (const Bytes& record : records) {
        if (batch.add(record)) receipts.push_back(receipt_of(record));
      }
      batch.finish();
    });
  } catch (const Error&) {
    keys_.forget();  // Some may be of envelopes that were rolled back.
    throw;
  }
  observe(observer_, Stage::stored, records);
  return receipts;
}

void EndSystem::add_assessment(std::uint16_t unit, const Assessment& assessment) {
  const std::string text = assessment.json().dump();
  Assessment::read(Json::parse(text));
  const std::scoped_lock lock(mutex_);
  database_.insert("INSERT INTO assessments (unit, time_ms, json) VALUES (?, ?, ?)",
                   {unit, assessment.time_ms, text});
}

}  // namespace cellbench::gateway
