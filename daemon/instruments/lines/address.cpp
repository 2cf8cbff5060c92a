#include "daemon/instruments/lines/address.hpp"

#include <filesystem>
#include <fstream>
#include <vector>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/errors.hpp"

namespace cellbench::instruments {
namespace {

/// Splits at each "::" outside the brackets of an IPv6 address.
std::vector<std::string> resource_parts(std::string_view text) {
  std::vector<std::string> parts(1);
  bool bracketed = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '[' || text[i] == ']') bracketed = text[i] == '[';
    if (!bracketed && text.substr(i).starts_with("::")) {
      parts.emplace_back();
      ++i;
    } else {
      parts.back() += text[i];
    }
  }
  return parts;
}

/// Tells whether the text is that word, with or without a board's number.
bool is_board(std::string_view text, std::string_view word) {
  return lower_case(text).starts_with(word) &&
         (text.size() == word.size() || whole_number<unsigned>(text.substr(word.size())));
}

std::optional<Address> on_host(Address::Kind kind, std::string_view host, std::string_view port) {
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto number = whole_number<std::uint16_t>(port);
  if (host.empty() || host.find_first_of(" /@[]") != std::string_view::npos || number.value_or(0) == 0)
    return std::nullopt;
  return Address{.kind = kind, .place = lower_case(host), .port = *number};
}

std::optional<Address> modbus_url(std::string_view rest) {
  if (rest.ends_with('/')) rest.remove_suffix(1);
  const std::size_t colon = rest.rfind(':');
  if (colon == std::string_view::npos || rest.ends_with(']'))
    return on_host(Address::Kind::modbus_tcp, rest, "502");
  return on_host(Address::Kind::modbus_tcp, rest.substr(0, colon), rest.substr(colon + 1));
}

std::optional<Address> lan_resource(const std::vector<std::string>& parts) {
  if (parts.size() == 4 && engine::same_word(parts[3], "socket"))
    return on_host(Address::Kind::socket, parts[1], parts[2]);
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  const std::string name = parts.size() == 3 ? lower_case(parts[2]) : "inst0";
  std::optional<Address> address = on_host(Address::Kind::vxi11, parts[1], "111");
  if (!address || !(name.starts_with("inst") || name.starts_with("gpib"))) return std::nullopt;
  address->name = name;
  return address;
}

std::optional<Address> usb_resource(const std::vector<std::string>& parts) {
  const auto id = [](const std::string& text) {
    return lower_case(text).starts_with("0x") ? whole_number<std::uint16_t>(text.substr(2), 16)
                                              : whole_number<std::uint16_t>(text);
  };
  if (parts.size() < 4 || parts.size() > 5 || !id(parts[1]) || !id(parts[2])) return std::nullopt;
  return Address{
      .kind = Address::Kind::usbtmc, .name = parts[3], .vendor = *id(parts[1]), .product = *id(parts[2])};
}

std::string attribute(const std::filesystem::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}

}  // namespace

std::optional<Address> parse_address(std::string_view text) {
  using enum Address::Kind;
  if (text == "virtual") return Address{};
  if (constexpr std::string_view scheme = "modbus://"; lower_case(text).starts_with(scheme))
    return modbus_url(text.substr(scheme.size()));
  if (text.starts_with('/')) {
    const bool is_usbtmc = text.substr(text.rfind('/') + 1).starts_with("usbtmc");
    return Address{.kind = is_usbtmc ? usbtmc : serial, .place = std::string(text)};
  }
  std::vector<std::string> parts = resource_parts(text);
  if (parts.size() > 1 && engine::same_word(parts.back(), "instr")) parts.pop_back();
  if (is_board(parts[0], "tcpip")) return lan_resource(parts);
  if (is_board(parts[0], "usb")) return usb_resource(parts);
  if (parts.size() != 1 || !lower_case(parts[0]).starts_with("asrl")) return std::nullopt;
  const std::string port = parts[0].substr(4);
  if (port.starts_with('/')) return Address{.kind = serial, .place = port};
  const unsigned number = whole_number<unsigned>(port).value_or(0);
  if (number == 0) return std::nullopt;
  return Address{.kind = serial, .place = fmt::format("/dev/ttyS{}", number - 1)};
}

Address resolved(Address address) {
  if (address.kind != Address::Kind::usbtmc || !address.place.empty()) return address;
  std::error_code absent;
  for (const auto& node : std::filesystem::directory_iterator("/sys/class/usbmisc", absent)) {
    const std::string name = node.path().filename();
    const std::filesystem::path device = node.path() / "device/..";
    if (name.starts_with("usbtmc") && attribute(device / "serial") == address.name &&
        whole_number<std::uint16_t>(attribute(device / "idVendor"), 16) == address.vendor &&
        whole_number<std::uint16_t>(attribute(device / "idProduct"), 16) == address.product) {
      address.place = "/dev/" + name;
      return address;
    }
  }
  fail(errors::no_instrument,
       "no USBTMC device has these ids and this serial number. Check its cable, and look for /dev/usbtmc0.");
}

std::string lock_name(const Address& address) {
  if (address.port != 0) return fmt::format("{}:{}{}", address.place, address.port, address.name);
  std::error_code unresolved;
  const std::filesystem::path real = std::filesystem::canonical(address.place, unresolved);
  return unresolved ? address.place : real.string();
}

}  // namespace cellbench::instruments
