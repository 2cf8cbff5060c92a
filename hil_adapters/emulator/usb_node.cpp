#include "hil_adapters/emulator/usb_node.hpp"

#include <linux/usbdevice_fs.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <string_view>
#include <utility>

namespace cellbench::emulator {
namespace {

constexpr unsigned usb_major = 189;
constexpr std::uint32_t usbfs_capabilities =
    USBDEVFS_CAP_ZERO_PACKET | USBDEVFS_CAP_BULK_CONTINUATION | USBDEVFS_CAP_NO_PACKET_SIZE_LIM |
    USBDEVFS_CAP_BULK_SCATTER_GATHER | USBDEVFS_CAP_REAP_AFTER_DISCONNECT;
/// The kernel's default for usbfs_memory_mb.
constexpr int longest_urb = 16 << 20;
/// The node always polls as ready, so a client that waits would spin if an empty reap returned at once.
constexpr Duration reap_timeout = 4ms;

std::string_view driver_name(bool kernel_driver) { return kernel_driver ? "ftdi_sio" : "usbfs"; }

}  // namespace

UsbNode::UsbNode(const Setup& setup, LiveBench& bench, UsbCounts& counts)
    : setup_(setup),
      bench_(bench),
      counts_(counts),
      device_(setup.adapter, bench.models(), counts),
      interfaces_(device_.identity().interfaces, setup.claimed ? Interface{false, this} : Interface{}) {}

SysfsDevice UsbNode::sysfs() const {
  const UsbIdentity& identity = device_.identity();
  const unsigned number = setup_.device_number;
  Bytes descriptors = identity.device_descriptor();
  append(descriptors, identity.configuration_descriptor());
  SysfsDevice device{
      .path = "/devices/usb1/1-1",
      .subsystem = "usb",
      .node = fmt::format("bus/usb/001/{:03}", number),
      .properties = {{"DEVTYPE", "usb_device"}, {"BUSNUM", "001"}, {"DEVNUM", fmt::format("{:03}", number)}},
      .attributes = {{"busnum", "1\n"},
                     {"devnum", fmt::format("{}\n", number)},
                     {"dev", fmt::format("{}:{}", usb_major, number - 1)},
                     {"speed", "480\n"},
                     {"bConfigurationValue", "1\n"},
                     {"idVendor", fmt::format("{:04x}\n", ftdi_vendor_id)},
                     {"idProduct", fmt::format("{:04x}\n", identity.product_id)},
                     {"bcdDevice", fmt::format("{:04x}\n", identity.release)},
                     {"manufacturer", identity.manufacturer + "\n"},
                     {"product", identity.product + "\n"},
                     {"descriptors", std::string(descriptors.begin(), descriptors.end())}}};
  if (!identity.serial.empty()) device.attributes["serial"] = identity.serial + "\n";
  return device;
}

void UsbNode::unplug() {
  const Duration now = bench_.now();
  device_.advance(now);
  for (const Urb& urb : urbs_) {
    if (!urb.transfer->status) device_.cancel(now, urb.transfer, -ESHUTDOWN);
  }
  device_.reset(now);
  plugged_ = false;
}

bool UsbNode::kernel_driver_attached() const {
  return plugged_ && std::ranges::all_of(interfaces_, [](const Interface& one) { return one.kernel_driver; });
}

long UsbNode::ioctl(const Ioctl& call) {
  if (call.request == USBDEVFS_REAPURBNDELAY) {
    reap(call);
    return 0;
  }
  just_reaped_ = nullptr;
  if (!plugged_) throw Refusal{ENODEV};
  const auto number = [&] { return call.given<unsigned>(); };
  switch (call.request) {
    case USBDEVFS_GET_CAPABILITIES:
      call.pointee<std::uint32_t>().set(usbfs_capabilities);
      break;
    case USBDEVFS_GETDRIVER:
      name_driver(call);
      break;
    case USBDEVFS_IOCTL:
      return driver_ioctl(call);
    case USBDEVFS_DISCONNECT_CLAIM:
      detach_and_claim(call);
      break;
    case USBDEVFS_CLAIMINTERFACE:
      claim(call.client, number());
      break;
    case USBDEVFS_RELEASEINTERFACE:
      release(call.client, number());
      break;
    case USBDEVFS_SETCONFIGURATION:
    case USBDEVFS_SETINTERFACE:
    case USBDEVFS_CLEAR_HALT:
      break;
    case USBDEVFS_RESET:
      device_.reset(bench_.now());
      break;
    case USBDEVFS_CONTROL:
      return control(call);
    case USBDEVFS_SUBMITURB:
      submit(call);
      break;
    case USBDEVFS_DISCARDURB:
      discard(call);
      break;
    default:
      throw Refusal{ENOTTY};
  }
  return 0;
}

/// As in the kernel, the chip keeps its mode and its pins, and ftdi_sio does not come back.
void UsbNode::closed(Client client) {
  const Duration now = bench_.now();
  if (plugged_) device_.advance(now);
  for (const Urb& urb : urbs_) {
    if (urb.client == client) device_.cancel(now, urb.transfer, -ECONNRESET);
  }
  urbs_.remove_if([&](const Urb& urb) { return urb.client == client; });
  for (Interface& one : interfaces_) {
    if (one.owner == client) one.owner = nullptr;
  }
}

UsbNode::Interface& UsbNode::interface(unsigned number) {
  if (number >= interfaces_.size()) throw Refusal{EINVAL};
  return interfaces_[number];
}

void UsbNode::claim(Client client, unsigned number) {
  Interface& wanted = interface(number);
  if (wanted.kernel_driver || (wanted.owner != nullptr && wanted.owner != client)) throw Refusal{EBUSY};
  wanted.owner = client;
}

void UsbNode::release(Client client, unsigned number) {
  if (interface(number).owner != client) throw Refusal{EINVAL};
  interface(number).owner = nullptr;
  for (const Urb& urb : urbs_) {
    if (urb.interface == number && !urb.transfer->status) device_.cancel(bench_.now(), urb.transfer, -ENOENT);
  }
}

void UsbNode::detach_driver(unsigned number) {
  Interface& bound = interface(number);
  if (bound.owner != nullptr) release(bound.owner, number);
  if (std::exchange(bound.kernel_driver, false)) ++counts_.driver_detaches;
}

void UsbNode::name_driver(const Ioctl& call) {
  const ClientMemory memory = call.pointee<usbdevfs_getdriver>();
  usbdevfs_getdriver answer{.interface = memory.get<usbdevfs_getdriver>().interface};
  const Interface& asked = interface(answer.interface);
  if (!asked.kernel_driver && asked.owner == nullptr) throw Refusal{ENODATA};
  driver_name(asked.kernel_driver).copy(answer.driver, USBDEVFS_MAXDRIVERNAME);
  memory.set(answer);
}

long UsbNode::driver_ioctl(const Ioctl& call) {
  const auto request = call.given<usbdevfs_ioctl>();
  const auto number = static_cast<unsigned>(request.ifno);
  const bool bound = interface(number).kernel_driver || interface(number).owner != nullptr;
  if (request.ioctl_code == USBDEVFS_DISCONNECT) {
    if (!bound) throw Refusal{ENODATA};
    detach_driver(number);
    return 0;
  }
  if (request.ioctl_code != USBDEVFS_CONNECT) throw Refusal{ENOTTY};
  if (bound) throw Refusal{EBUSY};
  interface(number).kernel_driver = true;
  return 1;
}

void UsbNode::detach_and_claim(const Ioctl& call) {
  auto request = call.given<usbdevfs_disconnect_claim>();
  request.driver[USBDEVFS_MAXDRIVERNAME] = 0;
  const Interface& wanted = interface(request.interface);
  if (wanted.kernel_driver || wanted.owner != nullptr) {
    const bool named = driver_name(wanted.kernel_driver) == request.driver;
    if (request.flags &
        (named ? USBDEVFS_DISCONNECT_CLAIM_EXCEPT_DRIVER : USBDEVFS_DISCONNECT_CLAIM_IF_DRIVER)) {
      throw Refusal{EBUSY};
    }
    detach_driver(request.interface);
  }
  claim(call.client, request.interface);
}

void UsbNode::count_towards_unplugging() {
  if (setup_.unplug_at_transfer != counts_.transfers() + 1) return;
  unplug();
  throw Refusal{ENODEV};
}

long UsbNode::control(const Ioctl& call) {
  const ClientMemory memory = call.pointee<usbdevfs_ctrltransfer>();
  const auto request = memory.get<usbdevfs_ctrltransfer>();
  const ClientMemory buffer = memory.follow(offsetof(usbdevfs_ctrltransfer, data), request.wLength);
  count_towards_unplugging();
  Transfer transfer{.data = buffer.bytes()};
  device_.control(bench_.now(), memory.get<ControlSetup>(), transfer);
  if (transfer.status != 0) throw Refusal{EPIPE};
  return static_cast<long>(transfer.done);
}

void UsbNode::submit(const Ioctl& call) {
  Urb urb{.client = call.client,
          .header = call.pointee<usbdevfs_urb>(),
          .transfer = std::make_shared<Transfer>()};
  const auto type = urb.header.get<std::uint8_t>(offsetof(usbdevfs_urb, type));
  const auto endpoint = urb.header.get<std::uint8_t>(offsetof(usbdevfs_urb, endpoint));
  const auto length = urb.header.get<int>(offsetof(usbdevfs_urb, buffer_length));
  if (length < 0 || length > longest_urb) throw Refusal{ENOMEM};
  urb.buffer = urb.header.follow(offsetof(usbdevfs_urb, buffer), static_cast<std::size_t>(length));
  const std::span<std::uint8_t> bytes = urb.buffer.bytes();
  count_towards_unplugging();

  if (type == USBDEVFS_URB_TYPE_CONTROL && bytes.size() >= sizeof(ControlSetup)) {
    const auto setup = urb.buffer.get<ControlSetup>();
    if (sizeof setup + setup.length > bytes.size()) throw Refusal{EINVAL};
    urb.transfer->data = bytes.subspan(sizeof setup, setup.length);
    device_.control(bench_.now(), setup, *urb.transfer);
  } else if (type == USBDEVFS_URB_TYPE_BULK) {
    urb.interface = device_.interface_of(endpoint);
    if (!urb.interface) throw Refusal{ENOENT};
    claim(call.client, *urb.interface);
    urb.transfer->data = bytes;
    device_.submit(bench_.now(), endpoint, urb.transfer);
  } else {
    throw Refusal{EINVAL};
  }
  urbs_.push_back(std::move(urb));
}

void UsbNode::discard(const Ioctl& call) {
  const Duration now = bench_.now();
  device_.advance(now);
  const auto found = std::ranges::find_if(urbs_, [&](const Urb& urb) {
    return urb.client == call.client && urb.header.address() == call.number();
  });
  if (found == urbs_.end() || found->transfer->status) throw Refusal{EINVAL};
  device_.cancel(now, found->transfer, -ENOENT);
}

void UsbNode::reap(const Ioctl& call) {
  // libusb reaps until nothing is left, and only then hands over what it has.
  const bool draining = std::exchange(just_reaped_, nullptr) == call.client;
  const auto urb = wait_for_urb(call.client, draining ? Duration::zero() : reap_timeout);
  if (urb == urbs_.end()) throw Refusal{plugged_ ? EAGAIN : ENODEV};
  urb->header.set(urb->transfer->status.value_or(0), offsetof(usbdevfs_urb, status));
  urb->header.set(static_cast<int>(urb->transfer->done), offsetof(usbdevfs_urb, actual_length));
  call.pointee<void*>().point(0, urb->header);
  urbs_.erase(urb);
  just_reaped_ = call.client;
}

std::list<UsbNode::Urb>::iterator UsbNode::wait_for_urb(Client client, Duration timeout) {
  const Duration deadline = bench_.now() + timeout;
  const auto mine = [&](const Urb& urb) { return urb.client == client; };
  while (true) {
    const Duration now = bench_.now();
    if (plugged_) device_.advance(now);
    const auto ended =
        std::ranges::find_if(urbs_, [&](const Urb& urb) { return mine(urb) && urb.transfer->status; });
    if (ended != urbs_.end() || now >= deadline || std::ranges::none_of(urbs_, mine)) return ended;
    bench_.wait_until(std::min(deadline, device_.next_event(now)));
  }
}

}  // namespace cellbench::emulator
