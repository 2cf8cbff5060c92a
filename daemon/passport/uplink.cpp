#include "daemon/passport/uplink.hpp"

#include <algorithm>

#include "daemon/passport/end_system/end_system.hpp"

namespace cellbench::gateway {
namespace {

/// One whose every call is answered with its receipts.
class CallingUplink final : public Uplink {
 public:
  using Call = std::function<std::vector<Receipt>(Records)>;
  explicit CallingUplink(Call call) : call_(std::move(call)) {}

  void send(Records records) override {
    try {
      std::ranges::copy(call_(records), std::back_inserter(receipts_));
      problem_.clear();
    } catch (const Error& error) {
      problem_.set(error.what());
    }
  }
  News listen(Duration limit, const WakeSignal& wake) override {
    if (receipts_.empty()) wake.wait(limit);
    return {std::exchange(receipts_, {})};
  }
  std::string problem() const override { return problem_.text(); }

 private:
  Call call_;
  std::vector<Receipt> receipts_;
  CurrentProblem problem_;
};

std::vector<Receipt> push_records(const http::Client& client, Records records) {
  const http::Response response = client.send({.method = "POST",
                                               .path = "/v1/records",
                                               .headers = {{"Content-Type", "application/json"}},
                                               .body = batch_json(records).dump()});
  const Json answer = Json::parse(response.body);
  if (response.status != http::Status::ok) {
    fail(errors::server_unreachable, "{} refused the records: {}", client.address.text(),
         answer["error"]["message"].text());
  }
  std::vector<Receipt> receipts;
  for (const std::string& text : answer["receipts"].texts()) {
    if (const auto bytes = parse_hex(text); bytes && bytes->size() == sizeof(Receipt))
      std::ranges::copy(*bytes, receipts.emplace_back().begin());
  }
  return receipts;
}

}  // namespace

std::unique_ptr<Uplink> direct_uplink(EndSystem& end_system) {
  return std::make_unique<CallingUplink>([&end_system](Records records) { return end_system.take(records); });
}

std::unique_ptr<Uplink> push_uplink(http::Client client) {
  return std::make_unique<CallingUplink>(
      [client = std::move(client)](Records records) { return push_records(client, records); });
}

}  // namespace cellbench::gateway
