#include "daemon/controller/logs/log_attack.hpp"

namespace cellbench::mcu {

void cut_short(Bytes& bytes, SeededRandom& random) { bytes.resize(1 + random.below(bytes.size() - 1)); }

std::vector<Record> LogAttacker::pass(Record record) {
  if (record.kind != Record::Kind::block) return {record};
  if (held_) {
    std::vector<Record> both{std::move(record), std::move(*held_)};
    held_.reset();
    return both;
  }
  if (armed_.empty() || armed_.front().skip-- != 0) return {record};
  const Attack attack = armed_.front().attack;
  armed_.pop_front();
  if (attack == Attack::tamper) random_.flip_a_bit(record.bytes);
  if (attack == Attack::truncate) cut_short(record.bytes, random_);
  if (attack == Attack::replay || attack == Attack::reorder) held_ = record;
  if (attack == Attack::drop || attack == Attack::reorder) return {};
  return {record};
}

}  // namespace cellbench::mcu
