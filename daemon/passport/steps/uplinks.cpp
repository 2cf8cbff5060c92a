#include "daemon/passport/steps/uplinks.hpp"

#include "daemon/passport/gateway_section.hpp"

namespace cellbench::steps {
namespace {

std::filesystem::path path_or_none(const engine::Value& value) {
  return value.present() ? value.path() : std::filesystem::path();
}

std::string secret_line(const engine::Value& file) {
  constexpr std::size_t secret_size_max = 8192;
  if (!file.present()) return {};
  const std::string text = file.content(secret_size_max);
  return text.substr(0, text.find_first_of("\r\n"));
}

}  // namespace

std::optional<gateway::Broker> broker_of(const bench::BenchFile& file) {
  const std::optional<bench::BrokerAddress> address = bench::broker_address(file);
  if (!address) return std::nullopt;
  const engine::Value& section = file["gateway"];
  return gateway::Broker{.host = address->host,
                         .port = address->port,
                         .tls = address->tls,
                         .authority = path_or_none(section["ca"]),
                         .certificate = path_or_none(section["certificate"]),
                         .key = path_or_none(section["key"]),
                         .username = section.has("username") ? section["username"].text() : "",
                         .password = secret_line(section["password_file"]),
                         .topic = section["topic"].text()};
}

std::unique_ptr<gateway::Uplink> remote_uplink(const bench::BenchFile& file,
                                               gateway::StageObserver observer) {
  const engine::Value& section = file["gateway"];
  if (const std::optional<gateway::Broker> broker = broker_of(file))
    return std::make_unique<gateway::BrokerUplink>(*broker, section["name"].text(), std::move(observer));
  if (!section.has("push")) return nullptr;
  http::Client client{.token = secret_line(section["token_file"]), .authority = path_or_none(section["ca"])};
  bench::blame_on(section["push"], [&] { client.address = http::Address::parse(section["push"].text()); });
  if (!client.address.is_unix() && !client.address.tls && !http::is_loopback(client.address.host))
    section["push"].fail("this would carry the token in the clear. Anywhere but on loopback, use https://.");
  return gateway::push_uplink(std::move(client));
}

}  // namespace cellbench::steps
