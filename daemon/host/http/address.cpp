#include "daemon/host/http/address.hpp"

#include <arpa/inet.h>
#include <sys/un.h>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::http {

Address Address::parse(std::string_view text) {
  const bool plain = text.starts_with("http://");
  const bool secure = text.starts_with("https://");
  std::string_view rest = plain || secure ? text.substr(text.find('/') + 2) : text;
  if (plain || secure) {
    if (rest.ends_with('/')) rest.remove_suffix(1);
  } else if (!text.empty() && (text.find('/') != text.npos || text.find(':') == text.npos)) {
    if (text.size() >= sizeof(sockaddr_un::sun_path)) {
      fail(errors::bad_usage,
           "the socket path {} is longer than Linux allows ({} bytes). Choose a shorter one.", text,
           sizeof(sockaddr_un::sun_path) - 1);
    }
    return {.path = std::string(text)};
  }

  Address address{.port = static_cast<std::uint16_t>(secure ? 443 : 80)};
  const std::size_t colon = rest.ends_with(']') ? rest.npos : rest.rfind(':');
  bool valid = rest.find('/') == rest.npos;
  if (colon != rest.npos) {
    const auto port = whole_number<std::uint16_t>(rest.substr(colon + 1));
    valid = valid && port;
    address.port = port.value_or(0);
    rest = rest.substr(0, colon);
  }
  if (rest.starts_with('[') && rest.ends_with(']')) rest = rest.substr(1, rest.size() - 2);
  if (!valid || rest.empty()) {
    fail(errors::bad_usage,
         "'{}' is not an address. Give a socket's path, or HOST:PORT such as 127.0.0.1:8750.", text);
  }
  address.host = rest;
  address.tls = secure || (!plain && !is_loopback(address.host));
  return address;
}

std::string Address::authority() const {
  if (is_unix()) return "localhost";
  return host.find(':') == host.npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

std::string Address::text() const { return is_unix() ? path : (tls ? "https://" : "http://") + authority(); }

bool is_loopback(const std::string& host) {
  in_addr number{};
  if (inet_pton(AF_INET, host.c_str(), &number) == 1) return ntohl(number.s_addr) >> 24 == IN_LOOPBACKNET;
  return host == "localhost" || host == "::1";
}

}  // namespace cellbench::http
