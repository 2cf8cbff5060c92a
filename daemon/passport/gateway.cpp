#include "daemon/passport/gateway.hpp"

#include <algorithm>

namespace cellbench::gateway {
namespace {

/// Unconfirmed records on their way. Mosquitto by default drops what is past 1,000 in a subscriber's queue.
constexpr std::size_t flights_max = 768;
/// For a receipt. It doubles while none comes.
constexpr Duration receipt_timeout_min = 2s;
constexpr Duration receipt_timeout_max = 8s;

}  // namespace

Gateway::Gateway(const std::filesystem::path& spool, std::size_t limit, std::unique_ptr<Uplink> uplink,
                 StageObserver observer)
    : spool_(spool, limit),
      uplink_(std::move(uplink)),
      observer_(std::move(observer)),
      timeout_(receipt_timeout_min) {}

void Gateway::accept(Records records) {
  observe(observer_, Stage::offered, records);
  spool_.add(records);
  observe(observer_, Stage::spooled, records);
  accepted_ += records.size();
  bell_.ring();
}

void Gateway::retry() {
  retry_ = true;
  bell_.ring();
}

Gateway::Status Gateway::status() const {
  const std::string own_problem = pump_ ? pump_->problem() : "";
  return {spool_.size(), spool_.limit(), accepted_,
          sent_,         confirmed_,     own_problem.empty() ? uplink_->problem() : own_problem};
}

void Gateway::start() {
  pump_.emplace([this](Duration limit) { turn(limit); });
}

void Gateway::turn(Duration limit) {
  if (overdue()) {
    timeout_ = std::min(2 * timeout_, receipt_timeout_max);
    retry_ = true;
  }
  if (retry_.exchange(false)) {
    flights_.clear();
    last_sent_ = 0;
  }
  if (uplink_->connected()) send_more();
  const Uplink::News news = uplink_->listen(limit, bell_);
  if (news.restarted) retry_ = true;
  settle(news.receipts);
}

bool Gateway::overdue() const {
  const Instant latest = steady_now() - timeout_;
  return uplink_->connected() && !uplink_->busy() &&
         std::ranges::any_of(flights_, [&](const auto& flight) { return flight.second.sent < latest; });
}

void Gateway::send_more() {
  std::vector<Bytes> records;
  for (Spool::Entry& entry : spool_.after(last_sent_, flights_max - flights_.size())) {
    flights_.emplace(receipt_of(entry.record), Flight{entry.id, steady_now()});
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
    for (auto [flight, end] = flights_.equal_range(receipt); flight != end; ++flight)
      ids.push_back(flight->second.id);
    if (observer_) observer_(Stage::confirmed, receipt);
  }
  if (ids.empty()) return;
  spool_.remove(ids);
  for (const Receipt& receipt : receipts) confirmed_ += flights_.erase(receipt);
  timeout_ = receipt_timeout_min;
}

}  // namespace cellbench::gateway
