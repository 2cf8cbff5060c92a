#include "hil_adapters/ftdi/url.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"
#include "hil_adapters/ftdi/mpsse.hpp"

namespace cellbench::ftdi {
namespace {

struct KnownProduct {
  std::string_view name;
  std::uint16_t id;
  std::uint16_t release;
  bus::FtdiChip chip;
};

constexpr std::array known_products{KnownProduct{"232h", 0x6014, 0x0900, bus::FtdiChip::ft232h},
                                    KnownProduct{"2232h", 0x6010, 0x0700, bus::FtdiChip::ft2232h},
                                    KnownProduct{"4232h", 0x6011, 0x0800, bus::FtdiChip::ft4232h}};

const KnownProduct* product_with_id(std::uint16_t id) {
  return find_item(known_products, id, &KnownProduct::id);
}

[[noreturn]] void refuse_url(std::string_view text, std::string_view problem) {
  fail(errors::bad_adapter_url, "adapter '{}': {}; write it like ftdi://ftdi:2232h:SERIAL/1", text, problem);
}

/// Hex after 0x, and otherwise in `base`.
std::optional<std::uint16_t> url_number(std::string_view text, int base = 10) {
  const bool is_hex = text.starts_with("0x");
  return whole_number<std::uint16_t>(text.substr(is_hex ? 2 : 0), is_hex ? 16 : base);
}

/// As in pyftdi, a small number is an index and anything else a serial number.
std::optional<std::size_t> url_index(std::string_view text) {
  const auto number = url_number(text);
  if (!number || *number > 255 || (text.size() > 1 && text[0] == '0' && text[1] != 'x')) return std::nullopt;
  return std::max<std::size_t>(*number, 1) - 1;
}

std::uint16_t url_vendor(std::string_view text, const std::string& name) {
  if (name.empty() || name == "ftdi") return ftdi_vendor;
  const auto id = name.starts_with("0x") ? url_number(name) : std::nullopt;
  if (!id) refuse_url(text, "the vendor must be ftdi, or an ID such as 0x0403");
  return *id;
}

std::uint16_t url_product(std::string_view text, std::string name) {
  if (const auto id = url_number(name); id && name.starts_with("0x")) return *id;
  if (name.starts_with("ft")) name.erase(0, 2);
  if (name == "2232" || name == "4232") name += 'h';
  if (const KnownProduct* product = find_item(known_products, name, &KnownProduct::name)) return product->id;
  refuse_url(text, "the product must be 232h, 2232h, 4232h, or an ID such as 0x6010");
}

std::string listed_urls(std::span<const AdapterListing> adapters, int channel) {
  return list_text(adapters, [&](const AdapterListing& adapter) { return adapter.url(channel); });
}

void check_chosen(const AdapterUrl& url, const AdapterListing& adapter) {
  if (adapter.access == AdapterListing::Access::denied) fail_without_permission(adapter);
  const auto chip = adapter.chip();
  if (!chip) {
    fail(errors::no_adapter,
         "{} is not an FT232H, FT2232H or FT4232H (its bcdDevice is {:04X}); use one of those",
         adapter.url(url.channel), adapter.release);
  }
  if (url.channel > traits(*chip).mpsse_channels) refuse_url(url.text, "an FT232H has only channel 1");
}

}  // namespace

bool AdapterUrl::covers(std::uint16_t vendor_id, std::uint16_t product_id) const {
  return vendor_id == vendor && (product ? product_id == *product : product_with_id(product_id) != nullptr);
}

AdapterUrl parse_url(std::string_view text) {
  constexpr std::string_view scheme = "ftdi://";
  if (!text.starts_with(scheme)) refuse_url(text, "it must start with ftdi://");
  const std::string_view rest = text.substr(scheme.size());
  const std::size_t slash = rest.find('/');
  const std::string_view channel = slash == std::string_view::npos ? "" : rest.substr(slash + 1);
  if (channel != "1" && channel != "2")
    refuse_url(text, "it must end in /1 or /2, the channels with an MPSSE");
  const auto parts = split(rest.substr(0, slash), ':');
  if (parts.size() > 4) refuse_url(text, "it has too many colons");

  AdapterUrl url;
  url.text = text;
  url.channel = channel[0] - '0';
  if (!parts.empty()) url.vendor = url_vendor(text, lower_case(parts[0]));
  if (parts.size() > 1 && !parts[1].empty()) url.product = url_product(text, lower_case(parts[1]));
  if (parts.size() == 3) {
    url.index = url_index(parts[2]);
    if (!url.index) url.serial = parts[2];
  }
  if (parts.size() == 4) {
    const auto bus = url_number(parts[2], 16);
    const auto address = url_number(parts[3], 16);
    if (!bus || !address) refuse_url(text, "the bus and address must be hex numbers");
    url.place = UsbPlace{*bus, *address};
  }
  const KnownProduct* known = product_with_id(url.product.value_or(0));
  if (known != nullptr && url.channel > traits(known->chip).mpsse_channels) {
    refuse_url(text, "an FT232H has only channel 1");
  }
  return url;
}

std::optional<bus::FtdiChip> AdapterListing::chip() const {
  const KnownProduct* known = find_item(known_products, release, &KnownProduct::release);
  return known != nullptr ? std::optional(known->chip) : std::nullopt;
}

std::string AdapterListing::url(int channel) const {
  const KnownProduct* known = product_with_id(product_id);
  const bool by_serial =
      !serial.empty() && !has_twin && serial.find_first_of(":/") == std::string::npos && !url_index(serial);
  return fmt::format("ftdi://{}:{}:{}/{}",
                     vendor_id == ftdi_vendor ? "ftdi" : fmt::format("{:#06x}", vendor_id),
                     known != nullptr ? std::string(known->name) : fmt::format("{:#06x}", product_id),
                     by_serial ? serial : fmt::format("{:x}:{:x}", place.bus, place.address), channel);
}

std::string AdapterListing::node() const {
  return fmt::format("/dev/bus/usb/{:03}/{:03}", place.bus, place.address);
}

void fail_without_permission(const AdapterListing& adapter) {
  fail(errors::no_permission,
       "no permission to open the adapter at {}; add the udev rule SUBSYSTEM==\"usb\", "
       "ATTR{{idVendor}}==\"{:04x}\", ATTR{{idProduct}}==\"{:04x}\", GROUP=\"plugdev\", MODE=\"0664\", join "
       "the group plugdev, log in again and replug the adapter",
       adapter.node(), adapter.vendor_id, adapter.product_id);
}

std::size_t find_again(const AdapterListing& earlier, std::span<const AdapterListing> adapters) {
  const bool serial_tells = !earlier.serial.empty() && !earlier.has_twin;
  for (std::size_t i = 0; i < adapters.size(); ++i) {
    const AdapterListing& adapter = adapters[i];
    if (adapter.vendor_id != earlier.vendor_id || adapter.product_id != earlier.product_id) continue;
    const bool same_socket = adapter.place.bus == earlier.place.bus && adapter.socket == earlier.socket;
    if (same_socket && adapter.access == AdapterListing::Access::denied) fail_without_permission(adapter);
    if (adapter.serial == earlier.serial && (same_socket || (serial_tells && !adapter.has_twin))) return i;
  }
  fail(errors::no_adapter, "the adapter {} is not back; plug it in again, into the same socket",
       earlier.url());
}

std::size_t choose_adapter(const AdapterUrl& url, std::span<const AdapterListing> adapters) {
  std::vector<AdapterListing> matches;
  const AdapterListing* unread = nullptr;
  std::size_t chosen = 0;
  std::size_t covered = 0;
  for (std::size_t i = 0; i < adapters.size(); ++i) {
    const AdapterListing& adapter = adapters[i];
    if (!url.covers(adapter.vendor_id, adapter.product_id)) continue;
    const std::size_t index = covered++;
    if ((url.index && *url.index != index) || (url.place && *url.place != adapter.place)) continue;
    if (adapter.access != AdapterListing::Access::granted) unread = &adapter;
    if (!url.serial.empty() && url.serial != adapter.serial) continue;
    matches.push_back(adapter);
    chosen = i;
  }
  if (matches.size() == 1) {
    check_chosen(url, matches[0]);
    return chosen;
  }
  if (matches.size() > 1) {
    // Twins with one serial number differ only in their place.
    if (!url.serial.empty()) std::ranges::for_each(matches, [](auto& twin) { twin.serial.clear(); });
    fail(errors::adapter_ambiguous, "{} fits {} adapters; name one of {}", url.text, matches.size(),
         listed_urls(matches, url.channel));
  }
  // The serial number that was asked for may be one that could not be read.
  if (unread != nullptr && unread->access == AdapterListing::Access::denied) fail_without_permission(*unread);
  if (adapters.empty()) {
    fail(errors::no_adapter,
         "no adapter for {}: no FT232H, FT2232H or FT4232H is plugged in; check the cable and `lsusb -d "
         "{:04x}:`",
         url.text, url.vendor);
  }
  fail(errors::no_adapter,
       "no adapter for {}; check the product and serial number against what is plugged in: {}{}", url.text,
       listed_urls(adapters, 1),
       unread != nullptr ? fmt::format(" ({} did not give its serial number: replug it)", unread->node())
                         : "");
}

}  // namespace cellbench::ftdi
