#include "daemon/passport/gateway_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace cellbench::gateway {
namespace {

bool made_of(std::string_view text, std::string_view signs, std::size_t size_max) {
  return !text.empty() && text.size() <= size_max && std::ranges::all_of(text, [&](unsigned char letter) {
    return std::isalnum(letter) != 0 || signs.find(static_cast<char>(letter)) != std::string_view::npos;
  });
}

std::filesystem::path path_or_none(const engine::Value& value) {
  return value.present() ? value.path() : std::filesystem::path();
}

std::string secret_line(const engine::Value& file) {
  constexpr std::size_t secret_size_max = 8192;
  if (!file.present()) return {};
  const std::string text = file.content(secret_size_max);
  return text.substr(0, text.find_first_of("\r\n"));
}

std::optional<Broker> broker_address(const bench::BenchFile& file) {
  constexpr std::uint16_t mqtt_port = 1883;
  constexpr std::uint16_t mqtts_port = 8883;
  constexpr std::size_t host_size_max = 253;
  const engine::Value& url = file["gateway"]["broker"];
  if (!url.present()) return std::nullopt;
  std::string_view rest = url.text();
  const bool tls = rest.starts_with("mqtts://");
  if (!tls && !rest.starts_with("mqtt://"))
    url.fail("a broker is written mqtts://HOST:PORT, or mqtt://127.0.0.1:PORT.");
  rest.remove_prefix(rest.find("://") + 3);
  if (rest.ends_with('/')) rest.remove_suffix(1);
  if (rest.find('@') != std::string_view::npos) url.fail("give the login as `username` and `password_file`.");
  Broker address{.port = tls ? mqtts_port : mqtt_port, .tls = tls};
  if (const std::size_t colon = rest.rfind(':'); colon != std::string_view::npos && !rest.ends_with(']')) {
    const char* end = rest.data() + rest.size();
    const auto read = std::from_chars(rest.data() + colon + 1, end, address.port);
    if (read.ec != std::errc() || read.ptr != end || address.port == 0)
      url.fail("a port is a number from 1 to 65535.");
    rest = rest.substr(0, colon);
  }
  const bool ipv6 = rest.starts_with('[') && rest.ends_with(']');
  address.host = ipv6 ? rest.substr(1, rest.size() - 2) : rest;
  if (!made_of(address.host, ipv6 ? ":." : "-_.", host_size_max))
    url.fail("this has no valid host name. An IPv6 address goes in brackets.");
  if (!tls && !http::is_loopback(address.host))
    url.fail("mqtt:// is not encrypted. Anywhere but on loopback, use mqtts://.");
  return address;
}

void check_gateway(const bench::BenchFile& file) {
  const engine::Value& section = file["gateway"];
  const std::optional<Broker> broker = broker_address(file);
  if (!made_of(section["name"].text(), "-_", gateway_name_size_max))
    section["name"].fail("a gateway's name has 1 to 64 letters, digits, - and _.");
  if (!made_of(section["topic"].text(), "-_./", 128))
    section["topic"].fail("a topic has 1 to 128 letters, digits, -, _, . and /.");
  if (broker && section.has("push")) section["push"].fail("give `broker` or `push`, not both.");
  for (const auto& [key, needed] : {std::pair{"certificate", "key"},
                                    {"key", "certificate"},
                                    {"password_file", "username"},
                                    {"username", "broker"},
                                    {"certificate", "broker"},
                                    {"token_file", "push"}}) {
    if (section.has(key) && !section.has(needed))
      section[key].fail(fmt::format("`{}` needs `{}` too.", key, needed));
  }
  for (const char* key : {"ca", "certificate"}) {
    if (broker && !broker->tls && section.has(key))
      section[key].fail(fmt::format("`{}` is for TLS, so the broker must start with mqtts://.", key));
  }
}

}  // namespace

bench::Section gateway_section() {
  namespace schema = engine::schema;
  constexpr std::int64_t spool_limit_max = 1'000'000'000;
  return {
      .field = schema::object(
                   "gateway",
                   "Where a gateway sends secure blocks. With neither `broker` nor `push`, it hands them "
                   "straight to the end system.",
                   {schema::text("broker", "An MQTT broker: mqtts://HOST:PORT, or on loopback also mqtt://."),
                    schema::text(
                        "push", "In place of a broker: the https:// address of a daemon with an end system."),
                    schema::path(
                        "ca", "The PEM certificate to trust for either. The default is the system's list."),
                    schema::path("certificate", "The PEM client certificate for the broker."),
                    schema::path("key", "Its key, without a passphrase."),
                    schema::text("username", "For a broker that wants one."),
                    schema::path("password_file", "Holds that user's password."),
                    schema::path("token_file", "Holds the token for `push`."),
                    schema::text("topic", "What every MQTT topic starts with.").with_default("cellbench"),
                    schema::text("name", "The gateway's name in topics.").with_default("gateway"),
                    schema::path("spool", "The lasting spool of scenarios that feed a remote end system."),
                    schema::integer("spool_limit", "How many unconfirmed records a spool takes.", 1,
                                    spool_limit_max)
                        .with_default("1000000")})
                   .with_default("{}"),
      .check = check_gateway,
      .provides = [](const bench::BenchFile& file) {
        const engine::Value& section = file["gateway"];
        std::vector<std::string> provided;
        if (section.has("broker")) provided.emplace_back("broker");
        if (section.has("spool") && (section.has("broker") || section.has("push")))
          provided.emplace_back("remote_end_system");
        return provided;
      }};
}

std::optional<Broker> broker_of(const bench::BenchFile& file) {
  std::optional<Broker> broker = broker_address(file);
  if (!broker) return std::nullopt;
  const engine::Value& section = file["gateway"];
  broker->authority = path_or_none(section["ca"]);
  broker->certificate = path_or_none(section["certificate"]);
  broker->key = path_or_none(section["key"]);
  broker->username = section.has("username") ? section["username"].text() : "";
  broker->password = secret_line(section["password_file"]);
  broker->topic = section["topic"].text();
  return broker;
}

std::unique_ptr<Uplink> remote_uplink(const bench::BenchFile& file, StageObserver observer) {
  const engine::Value& section = file["gateway"];
  if (const std::optional<Broker> broker = broker_of(file))
    return std::make_unique<BrokerUplink>(*broker, section["name"].text(), std::move(observer));
  if (!section.has("push")) return nullptr;
  http::Client client{.token = secret_line(section["token_file"]), .authority = path_or_none(section["ca"])};
  bench::blame_on(section["push"], [&] { client.address = http::Address::parse(section["push"].text()); });
  if (!client.address.is_unix() && !client.address.tls && !http::is_loopback(client.address.host))
    section["push"].fail("this would carry the token in the clear. Anywhere but on loopback, use https://.");
  return push_uplink(std::move(client));
}

}  // namespace cellbench::gateway
