#include "daemon/passport/steps/tap.hpp"

namespace cellbench::gateway {

void Tap::arm(mcu::Attack attack, std::uint64_t skip) {
  const std::scoped_lock lock(mutex_);
  attacker_.arm(attack, skip);
}

bool Tap::armed() const {
  const std::scoped_lock lock(mutex_);
  return attacker_.armed() || !injected_.empty();
}

void Tap::inject(Records records) {
  const std::scoped_lock lock(mutex_);
  injected_.insert(injected_.end(), records.begin(), records.end());
}

void Tap::eavesdrop() {
  const std::scoped_lock lock(mutex_);
  eavesdropping_ = true;
}

std::vector<Bytes> Tap::overheard() const {
  const std::scoped_lock lock(mutex_);
  return overheard_;
}

std::vector<Bytes> Tap::pass(Records records) {
  using Kind = mcu::Record::Kind;
  constexpr std::size_t overheard_max = 1000;
  const std::scoped_lock lock(mutex_);
  std::vector<Bytes> passed = std::exchange(injected_, {});
  for (const Bytes& record : records) {
    if (eavesdropping_ && overheard_.size() < overheard_max) overheard_.push_back(record);
    for (mcu::Record& each : attacker_.pass({is_envelope(record) ? Kind::envelope : Kind::block, record}))
      passed.push_back(std::move(each.bytes));
  }
  return passed;
}

void Tap::send(Records records) {
  if (!down_) uplink_->send(pass(records));
}

}  // namespace cellbench::gateway
