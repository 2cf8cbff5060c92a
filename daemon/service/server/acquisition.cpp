#include "daemon/service/server/acquisition.hpp"

#include "daemon/controller/keys/key_file.hpp"
#include "daemon/passport/gateway_section.hpp"
#include "daemon/service/server/encoding.hpp"

namespace cellbench::server {

Acquisition::Acquisition(const Settings& settings) {
  if (settings.end_system_key.empty() && !settings.gateway) {
    if (!settings.uplink.empty())
      fail(errors::bad_usage, "--uplink is for --gateway or --end-system. Give one, or both.");
    return;
  }
  const bench::BenchFile file = settings.uplink.empty()
                                    ? bench::BenchFile(*settings.catalogue)
                                    : bench::BenchFile::load(*settings.catalogue, settings.uplink);
  if (!settings.end_system_key.empty()) {
    end_system_.emplace(settings.state / "end-system.db",
                        mcu::load_identity(settings.end_system_key, mcu::Role::end_system));
    if (const auto broker = gateway::broker_of(file)) intake_.emplace(*broker, *end_system_);
  }
  if (!settings.gateway) return;
  std::unique_ptr<gateway::Uplink> uplink = gateway::remote_uplink(file);
  if (!uplink && !end_system_)
    fail(errors::bad_usage,
         "the gateway has nowhere to send to. Give --end-system, or --uplink with a `broker` or `push`.");
  gateway_.emplace(settings.state / "spool.db", file["gateway"]["spool_limit"].as<std::size_t>(),
                   uplink ? std::move(uplink) : gateway::direct_uplink(*end_system_));
  gateway_->start();
}

gateway::EndSystem& Acquisition::end_system() {
  if (end_system_) return *end_system_;
  http::refuse(http::Status::not_found, errors::not_found,
               "this server has no end system, and so no passports. Start it with --end-system KEY.");
}

gateway::Gateway& Acquisition::gateway() {
  if (gateway_) return *gateway_;
  http::refuse(http::Status::not_found, errors::not_found,
               "this server has no gateway. Start it with --gateway.");
}

Json Acquisition::status() const {
  Json status = Json::object({{"gateway", Json()}, {"end_system", Json()}});
  if (gateway_) {
    const gateway::Gateway::Status now = gateway_->status();
    status.set("gateway", Json::object({{"spooled", now.spooled},
                                        {"limit", now.limit},
                                        {"accepted", now.accepted},
                                        {"sent", now.sent},
                                        {"confirmed", now.confirmed},
                                        {"problem", text_json(now.problem)}}));
  }
  if (end_system_) {
    Json counts = Json::object({{"subscribed", intake_ && intake_->ready()},
                                {"problem", text_json(intake_ ? intake_->problem() : "")}});
    for (const auto& [name, count] : end_system_->archive().totals()) counts.add(name, count);
    status.set("end_system", counts);
  }
  return status;
}

}  // namespace cellbench::server
