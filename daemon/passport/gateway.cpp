#include "daemon/passport/gateway.hpp"

#include <algorithm>

namespace cellbench::gateway {
namespace {

/// Unconfirmed records on their way. Mosquitto by default drops what is past 1,000 in a subscriber's queue.
constexpr std::size_t in_flight_max = 768;
/// For a receipt. It doubles while none comes.
constexpr Duration receipt_timeout_min = 2s;
constexpr Duration receipt_timeout_max = 8s;

}  // namespace

Gateway::Gateway(const std::filesystem::path& spool, std::size_t limit, std::unique_ptr<Uplink> uplink,
                 StageObserver observer, const bus::Clock& clock)
    : spool_(spool, limit),
      uplink_(std::move(uplink)),
      observer_(std::move(observer)),
      clock_(clock),
      timeout_(receipt_timeout_min) {}

void Gateway::accept(Records records) {
  observe(observer_, Stage::offered, records);
  spool_.add(records);
  observe(observer_, Stage::spooled, records);
  accepted_ += records.size();
  wake_.notify();
}

void Gateway::retry() {
  retry_ = true;
  wake_.notify();
}

Gateway::Status Gateway::status() const {
  const std::string problem = worker_ ? worker_->problem_or(uplink_->problem()) : uplink_->problem();
  return {spool_.size(), spool_.limit(), accepted_, sent_, confirmed_, problem};
}

void Gateway::start() {
  worker_.emplace([this](Duration limit) { turn(limit); });
}

void Gateway::turn(Duration limit) {
  if (overdue()) {
    timeout_ = std::min(2 * timeout_, receipt_timeout_max);
    retry_ = true;
  }
  if (retry_.exchange(false)) {
    in_flight_.clear();
    last_sent_ = 0;
  }
  if (uplink_->connected()) send_more();
  const Uplink::News news = uplink_->listen(limit, wake_);
  if (news.restarted) retry_ = true;
  settle(news.receipts);
}

bool Gateway::overdue() const {
  const Duration latest = clock_.now() - timeout_;
  return uplink_->connected() && !uplink_->busy() &&
         std::ranges::any_of(in_flight_, [&](const auto& flight) { return flight.second.sent < latest; });
}

void Gateway::send_more() {
  std::vector<Bytes> records;
  for (Spool::Entry& entry : spool_.after(last_sent_, in_flight_max - in_flight_.size())) {
    in_flight_.emplace(receipt_of(entry.record), InFlight{entry.id, clock_.now()});
    last_sent_ = entry.id;
    records.push_back(std::move(entry.record));
  }
  if (records.empty()) return;
  observe(observer_, Stage::sent, records);
  sent_ += records.size();
  uplink_->send(records);
}

void Gateway::settle(const std::vector<Receipt>& receipts) {
  std::vector<std::int64_t> ids;
  for (const Receipt& receipt : receipts) {
    for (auto [flight, end] = in_flight_.equal_range(receipt); flight != end; ++flight)
      ids.push_back(flight->second.id);
    if (observer_) observer_(Stage::confirmed, receipt);
  }
  if (ids.empty()) return;
  spool_.remove(ids);
  for (const Receipt& receipt : receipts) confirmed_ += in_flight_.erase(receipt);
  timeout_ = receipt_timeout_min;
}

}  // namespace cellbench::gateway
