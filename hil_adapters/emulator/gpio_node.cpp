#include "hil_adapters/emulator/gpio_node.hpp"

#include <linux/gpio.h>

#include <cerrno>
#include <cstring>

#include "hil_adapters/emulator/preload/line_handle.h"

namespace cellbench::emulator {

SysfsDevice GpioNode::sysfs() {
  return {.path = "/devices/platform/cellbench/" CELLBENCH_GPIO_CHIP,
          .subsystem = "gpio",
          .node = CELLBENCH_GPIO_CHIP,
          .attributes = {{"dev", "254:0"}}};
}

long GpioNode::ioctl(const Ioctl& call) {
  if (const auto handle = handles_.find(call.client); handle != handles_.end()) {
    handle_ioctl(call, handle->second);
  } else {
    chip_ioctl(call);
  }
  return 0;
}

void GpioNode::closed(Client client) {
  const auto handle = handles_.extract(client);
  if (handle.empty()) return;
  for (const unsigned offset : handle.mapped()) {
    lines_[offset] = {};
    set(offset, false);
  }
}

void GpioNode::chip_ioctl(const Ioctl& call) {
  switch (call.request) {
    case GPIO_GET_CHIPINFO_IOCTL:
      return call.pointee<gpiochip_info>().set(
          gpiochip_info{CELLBENCH_GPIO_CHIP, "cellbench emulated", line_count});
    case GPIO_GET_LINEINFO_IOCTL:
      return describe_line(call.pointee<gpioline_info>());
    case GPIO_GET_LINEHANDLE_IOCTL:
      throw Refusal{CELLBENCH_NEEDS_HANDLE};
    case CELLBENCH_BECOME_HANDLE_IOCTL:
      return become_handle(call);
    case GPIO_GET_LINEEVENT_IOCTL:
      throw Refusal{ENODEV};  // As from a chip without interrupts.
    default:
      throw Refusal{EINVAL};
  }
}

void GpioNode::handle_ioctl(const Ioctl& call, const Offsets& offsets) {
  if (call.request == GPIOHANDLE_GET_LINE_VALUES_IOCTL) {
    gpiohandle_data data{};
    for (std::size_t i = 0; i < offsets.size(); ++i) data.values[i] = get(offsets[i]) ? 1 : 0;
    call.pointee<gpiohandle_data>().set(data);
  } else if (call.request == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
    const std::uint32_t flags = lines_[offsets.front()].flags;
    if (!(flags & GPIOHANDLE_REQUEST_OUTPUT)) throw Refusal{EPERM};
    const auto data = call.given<gpiohandle_data>();
    configure(offsets, flags, data.values);
  } else if (call.request == GPIOHANDLE_SET_CONFIG_IOCTL) {
    const auto config = call.given<gpiohandle_config>();
    configure(offsets, config.flags, config.default_values);
  } else {
    throw Refusal{EINVAL};
  }
}

void GpioNode::describe_line(const ClientMemory& memory) const {
  gpioline_info info{.line_offset = memory.get<gpioline_info>().line_offset};
  if (info.line_offset >= line_count) throw Refusal{EINVAL};
  const Line& line = lines_[info.line_offset];
  if (line.requested) info.flags |= GPIOLINE_FLAG_KERNEL;
  if (line.flags & GPIOHANDLE_REQUEST_OUTPUT) info.flags |= GPIOLINE_FLAG_IS_OUT;
  if (line.flags & GPIOHANDLE_REQUEST_ACTIVE_LOW) info.flags |= GPIOLINE_FLAG_ACTIVE_LOW;
  fmt::format("GPIO{}", info.line_offset).copy(info.name, GPIO_MAX_NAME_SIZE - 1);
  line.consumer.copy(info.consumer, GPIO_MAX_NAME_SIZE - 1);
  memory.set(info);
}

void GpioNode::become_handle(const Ioctl& call) {
  const auto request = call.given<gpiohandle_request>();
  if (request.lines == 0 || request.lines > GPIOHANDLES_MAX) throw Refusal{EINVAL};
  const Offsets offsets(request.lineoffsets, request.lineoffsets + request.lines);
  for (const unsigned offset : offsets) {
    if (offset >= line_count) throw Refusal{EINVAL};
    if (lines_[offset].requested) throw Refusal{EBUSY};
  }
  configure(offsets, request.flags, request.default_values);
  for (const unsigned offset : offsets) {
    lines_[offset].requested = true;
    lines_[offset].consumer.assign(request.consumer_label,
                                   strnlen(request.consumer_label, GPIO_MAX_NAME_SIZE));
  }
  handles_[call.client] = offsets;
}

void GpioNode::configure(const Offsets& offsets, std::uint32_t flags, const std::uint8_t* values) {
  if ((flags & GPIOHANDLE_REQUEST_INPUT) && (flags & GPIOHANDLE_REQUEST_OUTPUT)) throw Refusal{EINVAL};
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    lines_[offsets[i]].flags = flags;
    set(offsets[i], values[i] != 0);
  }
}

void GpioNode::set(unsigned offset, bool active) {
  Line& line = lines_[offset];
  const bool inverted = line.flags & GPIOHANDLE_REQUEST_ACTIVE_LOW;
  line.driven_high = (line.flags & GPIOHANDLE_REQUEST_OUTPUT) && active != inverted;
  if (offset == power_down_line) pins_.set(pins_.begin(), sim::pin::gpiol0, line.driven_high);
}

bool GpioNode::get(unsigned offset) {
  const Line& line = lines_[offset];
  const bool high = offset == irq_line ? pins_.get(pins_.begin(), sim::pin::gpiol1) : line.driven_high;
  return high != ((line.flags & GPIOHANDLE_REQUEST_ACTIVE_LOW) != 0);
}

}  // namespace cellbench::emulator
