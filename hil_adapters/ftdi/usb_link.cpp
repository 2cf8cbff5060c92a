#include "hil_adapters/ftdi/usb_link.hpp"

#include <ftdi.h>
#include <libusb.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <thread>
#include <tuple>

#include "hil_adapters/base/log.hpp"
#include "hil_adapters/ftdi/mpsse.hpp"

namespace cellbench::ftdi {
namespace {

using WallClock = std::chrono::steady_clock;
using FtdiContext = std::unique_ptr<ftdi_context, decltype(&ftdi_free)>;

/// Every batch ends in "send now", so the timer mostly paces the empty packets that come while one runs.
constexpr unsigned char latency_timer_ms = 100;
constexpr int usb_depth_limit = 7;
constexpr int control_timeout_ms = 1000;
/// Well above the latency timer, at which even an idle chip sends its status.
constexpr int least_transfer_timeout_ms = 250;
/// FTDI's examples pause this long after entering MPSSE mode.
constexpr Duration mode_settling_time = 50ms;

/// What ftdi_usb_open_dev returns.
constexpr int cannot_open_device = -4;
constexpr int cannot_claim_device = -5;

FtdiContext new_ftdi_context() {
  FtdiContext context(ftdi_new(), &ftdi_free);
  if (!context) {
    fail(errors::no_adapter,
         "libusb cannot start, so no adapter can be found; check that /dev/bus/usb exists "
         "(a container needs it passed in)");
  }
  return context;
}

int milliseconds_until(WallClock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - WallClock::now());
  return std::max(static_cast<int>(left.count()), least_transfer_timeout_ms);
}

/// libftdi's own search stops at the first adapter that it may not open, so this one uses libusb.
class UsbSurvey {
 public:
  UsbSurvey(libusb_context* usb, const AdapterUrl& wanted) {
    libusb_device** all = nullptr;
    const ssize_t count = libusb_get_device_list(usb, &all);
    if (count < 0) {
      fail(errors::no_adapter,
           "the USB devices cannot be listed ({}); check that /dev/bus/usb and /sys exist",
           libusb_error_name(static_cast<int>(count)));
    }
    all_.reset(all);
    std::sort(all, all + count, [](libusb_device* a, libusb_device* b) {
      return std::tuple(libusb_get_bus_number(a), libusb_get_device_address(a)) <
             std::tuple(libusb_get_bus_number(b), libusb_get_device_address(b));
    });
    for (ssize_t i = 0; i < count; ++i) consider(all[i], wanted);
  }

  const std::vector<AdapterListing>& adapters() const { return adapters_; }
  libusb_device* device(std::size_t index) const { return devices_[index]; }

 private:
  struct FreeList {
    void operator()(libusb_device** list) const { libusb_free_device_list(list, 1); }
  };

  void consider(libusb_device* device, const AdapterUrl& wanted) {
    libusb_device_descriptor descriptor{};
    if (libusb_get_device_descriptor(device, &descriptor) != 0) return;
    if (!wanted.covers(descriptor.idVendor, descriptor.idProduct) &&
        !AdapterUrl().covers(descriptor.idVendor, descriptor.idProduct)) {
      return;
    }
    AdapterListing adapter;
    adapter.vendor_id = descriptor.idVendor;
    adapter.product_id = descriptor.idProduct;
    adapter.release = descriptor.bcdDevice;
    adapter.place = {libusb_get_bus_number(device), libusb_get_device_address(device)};
    adapter.socket.resize(usb_depth_limit);
    adapter.socket.resize(
        std::max(libusb_get_port_numbers(device, adapter.socket.data(), usb_depth_limit), 0));
    read_strings(device, descriptor, adapter);
    for (AdapterListing& other : adapters_) {
      if (adapter.serial.empty() || other.serial != adapter.serial || other.product_id != adapter.product_id)
        continue;
      other.has_twin = adapter.has_twin = true;
    }
    adapters_.push_back(std::move(adapter));
    devices_.push_back(device);
  }

  static void read_strings(libusb_device* device, const libusb_device_descriptor& descriptor,
                           AdapterListing& adapter) {
    using Access = AdapterListing::Access;
    libusb_device_handle* opened = nullptr;
    if (const int result = libusb_open(device, &opened); result != 0) {
      adapter.access = result == LIBUSB_ERROR_ACCESS ? Access::denied : Access::failed;
      return;
    }
    const std::unique_ptr<libusb_device_handle, decltype(&libusb_close)> handle(opened, &libusb_close);
    const auto read = [&](std::uint8_t index, std::string& text) {
      if (index == 0) return true;  // A board with a blank EEPROM has no serial number.
      std::array<unsigned char, 256> buffer{};
      const int size = libusb_get_string_descriptor_ascii(opened, index, buffer.data(), buffer.size());
      if (size > 0) text.assign(buffer.begin(), buffer.begin() + size);
      return size >= 0;
    };
    read(descriptor.iManufacturer, adapter.manufacturer);
    read(descriptor.iProduct, adapter.product);
    if (!read(descriptor.iSerialNumber, adapter.serial)) adapter.access = Access::failed;
  }

  std::unique_ptr<libusb_device*, FreeList> all_;
  std::vector<AdapterListing> adapters_;
  std::vector<libusb_device*> devices_;
};

class UsbLink final : public bus::MpsseLink {
 public:
  explicit UsbLink(const AdapterUrl& url) : context_(new_ftdi_context()) {
    const UsbSurvey survey(context_->usb_ctx, url);
    const std::size_t index = choose_adapter(url, survey.adapters());
    const AdapterListing& adapter = survey.adapters()[index];
    name_ = adapter.url(url.channel);
    identity_ = {adapter.chip().value_or(bus::FtdiChip{}), url.channel, adapter.manufacturer, adapter.product,
                 adapter.serial};

    ftdi_set_interface(context_.get(), url.channel == 1 ? INTERFACE_A : INTERFACE_B);
    context_->module_detach_mode = AUTO_DETACH_REATACH_SIO_MODULE;
    use_control_timeouts();
    if (const int result = ftdi_usb_open_dev(context_.get(), survey.device(index)); result != 0) {
      fail_to_open(result, adapter);
    }
  }

  ~UsbLink() override {
    // libftdi's close would leave the chip in MPSSE mode, holding its pins. Both calls fail harmlessly
    // once the adapter is gone.
    use_control_timeouts();
    ftdi_set_bitmode(context_.get(), 0, BITMODE_RESET);
    ftdi_usb_close(context_.get());
  }

  bus::AdapterIdentity identity() const override { return identity_; }

  void restart() override {
    use_control_timeouts();
    control(ftdi_set_latency_timer(context_.get(), latency_timer_ms));
    // Commands still queued would leave as serial data once MPSSE mode has ended.
    control(ftdi_tcoflush(context_.get()));
    control(ftdi_set_bitmode(context_.get(), 0, BITMODE_RESET));
    control(ftdi_set_bitmode(context_.get(), 0, BITMODE_MPSSE));
    std::this_thread::sleep_for(mode_settling_time);
    control(ftdi_tcioflush(context_.get()));
  }

  void transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) override {
    const auto deadline = WallClock::now() + timeout;
    write(commands, deadline);
    read(reply, deadline);
  }

 private:
  void use_control_timeouts() {
    context_->usb_read_timeout = context_->usb_write_timeout = control_timeout_ms;
  }

  [[noreturn]] void fail_to_open(int result, const AdapterListing& adapter) const {
    const std::string reason = ftdi_get_error_string(context_.get());
    if (result == cannot_claim_device) {
      fail(errors::adapter_busy, "{} is in use by another program; find it with `fuser -v {}` (libftdi: {})",
           name_, adapter.node(), reason);
    }
    // A lack of permission has shown in the survey already.
    fail(result == cannot_open_device ? errors::no_adapter : errors::adapter_lost,
         "{} is listed but cannot be opened; replug it, and check that {} exists (libftdi: {}, code {})",
         name_, adapter.node(), reason, result);
  }

  [[noreturn]] void fail_as_lost(std::string_view reason) const {
    fail(errors::adapter_lost, "lost the adapter {}; check its cable, hub and power, and `dmesg` ({})", name_,
         reason);
  }

  void control(int result) const {
    if (result != 0) fail_as_lost(ftdi_get_error_string(context_.get()));
  }

  /// Through libusb, because ftdi_write_data reports a time-out and an unplugged adapter alike.
  void write(ByteView commands, WallClock::time_point deadline) {
    if (commands.empty()) return;
    int written = 0;
    // libftdi names its endpoints from the chip's side.
    const int result =
        libusb_bulk_transfer(context_->usb_dev, static_cast<unsigned char>(context_->in_ep),
                             const_cast<std::uint8_t*>(commands.data()), static_cast<int>(commands.size()),
                             &written, static_cast<unsigned>(milliseconds_until(deadline)));
    if (result != 0 && result != LIBUSB_ERROR_TIMEOUT) fail_as_lost(libusb_error_name(result));
    if (static_cast<std::size_t>(written) != commands.size()) {
      fail(errors::adapter_timeout,
           "{} took only {} of {} command bytes in time; replug it, without a hub if you can", name_, written,
           commands.size());
    }
  }

  void read(std::span<std::uint8_t> reply, WallClock::time_point deadline) {
    for (std::size_t got = 0; got < reply.size();) {
      // Judged before the read, so that a host which was held up still collects what is waiting.
      const bool last_chance = WallClock::now() >= deadline;
      context_->usb_read_timeout = milliseconds_until(deadline);
      const int result =
          ftdi_read_data(context_.get(), reply.data() + got, static_cast<int>(reply.size() - got));
      if (result < 0 && result != LIBUSB_ERROR_TIMEOUT) fail_as_lost(libusb_error_name(result));
      // 0 is a packet of status bytes alone, and means "not yet". An error has dropped bytes for good.
      if (result < 0 || (result == 0 && last_chance)) {
        fail(errors::adapter_timeout,
             "{} sent only {} of {} reply bytes in time; replug it, without a hub if you can", name_, got,
             reply.size());
      }
      got += static_cast<std::size_t>(result);
    }
    if (context_->readbuffer_remaining != 0) {
      fail(errors::adapter_out_of_sync,
           "{} sent {} bytes more than were asked for; replug it, and check its cable", name_,
           context_->readbuffer_remaining);
    }
  }

  FtdiContext context_;
  bus::AdapterIdentity identity_;
  std::string name_;
};

}  // namespace

std::vector<AdapterListing> list_adapters(const AdapterUrl& also) {
  const FtdiContext context = new_ftdi_context();
  return UsbSurvey(context->usb_ctx, also).adapters();
}

std::unique_ptr<bus::MpsseLink> open_adapter(const AdapterUrl& url) {
  auto link = std::make_unique<UsbLink>(url);
  logging::info("opened {} (serial number '{}')", url.text, link->identity().serial);
  return link;
}

}  // namespace cellbench::ftdi
