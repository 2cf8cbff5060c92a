#include "daemon/traces/usb_capture.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

namespace cellbench::traces {
namespace {

constexpr std::uint32_t link_type_usbmon = 220;
constexpr std::size_t usbmon_header_size = 64;
constexpr std::size_t packet_data_size = 510;
constexpr std::size_t largest_write = 16384;
constexpr std::uint8_t to_host = 0x80;
constexpr unsigned addresses_per_bus = 126;

Bytes device_descriptor(bus::FtdiChip chip) {
  using Ids = std::pair<std::uint8_t, std::uint8_t>;
  const auto [product, release] = chip == bus::FtdiChip::ft232h    ? Ids(0x14, 9)
                                  : chip == bus::FtdiChip::ft2232h ? Ids(0x10, 7)
                                                                   : Ids(0x11, 8);
  return {18, 1, 0x00, 0x02, 0, 0, 0, 64, 0x03, 0x04, product, 0x60, 0x00, release, 1, 2, 3, 1};
}

}  // namespace

UsbCapture::UsbCapture(std::filesystem::path path) : Output(std::move(path)) {
  std::string header;
  for (const std::uint32_t word : {0xA1B2C3D4U, 0x00040002U, 0U, 0U, 0x40000U, link_type_usbmon})
    put_little(header, word);
  file().write(header);
  // The format has no comments, so the banner is a string descriptor.
  Bytes note(2 + 2 * banner_size);
  note[0] = static_cast<std::uint8_t>(note.size());
  note[1] = 3;
  add({.endpoint = to_host, .setup = Bytes{to_host, 6, 4, 3, 0x09, 0x04, note[0], 0}, .data = note}, {}, {});
  note_at_ = file().size() - 2 * banner_size;
}

void UsbCapture::set_banner(std::string_view banner) {
  std::string wide;
  for (const char letter : banner) put_little(wide, static_cast<std::uint16_t>(letter));
  file().overwrite(note_at_, wide);
}

void UsbCapture::opened(Port port, const bus::AdapterIdentity& identity) { device(port).identity = identity; }

void UsbCapture::restarted(Port port, Duration began, Duration ended) {
  // Under a new address, or Wireshark would take later replies for those that a failure left unread.
  Device& adapter = device(port);
  adapter.number = ++device_count_;
  add({adapter.number, to_host, Bytes{to_host, 6, 0, 1, 0, 0, 18, 0},
       device_descriptor(adapter.identity.chip)},
      began, began);
  const auto channel = static_cast<std::uint8_t>(adapter.identity.channel);
  add({adapter.number, 0, Bytes{0x40, 0x0B, 0, 0, channel, 0, 0, 0}}, began, began);
  add({adapter.number, 0, Bytes{0x40, 0x0B, 0, 2, channel, 0, 0, 0}}, began, ended);
}

void UsbCapture::transferred(Port port, Duration began, Duration ended, ByteView commands, ByteView reply) {
  const Device& adapter = device(port);
  const auto out = static_cast<std::uint8_t>(2 * adapter.identity.channel);
  while (!commands.empty()) {
    const ByteView part = commands.first(std::min(commands.size(), largest_write));
    add({.device = adapter.number, .endpoint = out, .data = part}, began, began);
    commands = commands.subspan(part.size());
  }
  while (!reply.empty()) {
    const ByteView part = reply.first(std::min(reply.size(), packet_data_size));
    Bytes packet{0x32, 0x60};
    append(packet, part);
    add({.device = adapter.number,
         .endpoint = static_cast<std::uint8_t>(to_host | (out - 1)),
         .data = packet},
        std::exchange(began, ended), ended);
    reply = reply.subspan(part.size());
  }
}

void UsbCapture::failed(Port port, Duration began, Duration ended, ByteView commands, bool unplugged) {
  transferred(port, began, began, commands, {});
  const Device& adapter = device(port);
  add({.device = adapter.number,
       .endpoint = static_cast<std::uint8_t>(to_host | (2 * adapter.identity.channel - 1)),
       .status = unplugged ? -ESHUTDOWN : -ETIMEDOUT},
      began, ended);
}

void UsbCapture::add(const Urb& urb, Duration submitted, Duration completed) {
  ++urb_count_;
  add_event('S', urb, submitted);
  add_event('C', urb, completed);
}

void UsbCapture::add_event(char type, const Urb& urb, Duration time) {
  const bool submit = type == 'S';
  const bool inward = (urb.endpoint & to_host) != 0;
  const bool has_setup = submit && !urb.setup.empty();
  const ByteView data = inward != submit ? urb.data : ByteView();
  const auto seconds = static_cast<std::uint32_t>((epoch_ + time) / 1s);
  const auto microseconds = static_cast<std::uint32_t>((epoch_ + time) % 1s / 1us);
  const auto size = static_cast<std::uint32_t>(usbmon_header_size + data.size());

  std::string event;
  for (const std::uint32_t word : {seconds, microseconds, size, size}) put_little(event, word);
  const std::size_t header_end = event.size() + usbmon_header_size;
  put_little(event, urb_count_);
  event += type;
  event += urb.setup.empty() ? '\3' : '\2';  // Bulk or control.
  put_little(event, urb.endpoint);
  put_little(event, static_cast<std::uint8_t>(1 + urb.device % addresses_per_bus));
  put_little(event, static_cast<std::uint16_t>(1 + urb.device / addresses_per_bus));
  event += has_setup ? '\0' : '-';
  event += inward != submit ? '\0' : inward ? '<' : '>';
  put_little(event, std::uint64_t{seconds});
  put_little(event, microseconds);
  put_little(event, std::int32_t{submit ? -EINPROGRESS : urb.status});
  put_little(event, static_cast<std::uint32_t>(urb.data.size()));
  put_little(event, static_cast<std::uint32_t>(data.size()));
  if (has_setup) event.append(urb.setup.begin(), urb.setup.end());
  event.resize(header_end);
  event.append(data.begin(), data.end());
  file().write(event);
}

}  // namespace cellbench::traces
