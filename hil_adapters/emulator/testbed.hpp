// Device nodes that other processes can open, through umockdev. GLib stays behind this header.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"

struct _UMockdevTestbed;

namespace cellbench::errors {
inline constexpr ErrorCode emulation_failed{"emulation_failed", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::emulator {

/// Thrown by a node to make the client's system call fail with this errno.
struct Refusal {
  int error;
};

/// A copy of some of the client's memory. Changes go back to it when a call that refers to it returns.
class ClientMemory {
 public:
  ClientMemory() = default;
  /// Takes over a reference to an UMockdevIoctlData.
  explicit ClientMemory(void* owned);

  std::span<std::uint8_t> bytes() const;
  /// Where it is in the client.
  std::uintptr_t address() const;
  /// The `size` bytes that the pointer at `offset` points to. Refuses a bad pointer with EFAULT.
  ClientMemory follow(std::size_t offset, std::size_t size) const;
  /// Makes the pointer at `offset` point to `target`.
  void point(std::size_t offset, const ClientMemory& target) const;

  template <typename Plain>
  Plain get(std::size_t offset = 0) const {
    Plain value;
    std::memcpy(&value, bytes().subspan(offset, sizeof value).data(), sizeof value);
    return value;
  }
  template <typename Plain>
  void set(const Plain& value, std::size_t offset = 0) const {
    std::memcpy(bytes().subspan(offset, sizeof value).data(), &value, sizeof value);
  }

 private:
  std::shared_ptr<void> data_;
};

/// Stands for one open file description.
using Client = const void*;

struct Ioctl {
  Client client;
  unsigned long request;
  ClientMemory argument;

  unsigned long number() const { return argument.get<unsigned long>(); }
  /// What the argument points to.
  template <typename Plain>
  ClientMemory pointee() const {
    return argument.follow(0, sizeof(Plain));
  }
  template <typename Plain>
  Plain given() const {
    return pointee<Plain>().template get<Plain>();
  }
};

/// What stands behind a device node. Every call comes with the testbed's mutex held.
class Node {
 public:
  virtual ~Node() = default;
  /// These return the system call's result, or throw a Refusal.
  virtual long ioctl(const Ioctl& call) = 0;
  virtual long read(Client client, std::span<std::uint8_t> into);
  virtual long write(Client client, ByteView bytes);
  /// Also when the client was killed.
  virtual void closed(Client /*client*/) {}
};

/// A device as sysfs and udev show it.
struct SysfsDevice {
  std::string path;  ///< Below /sys, as "/devices/usb1/1-1".
  std::string subsystem;
  std::string node;  ///< Below /dev, as "bus/usb/001/002".
  std::map<std::string, std::string> properties;
  std::map<std::string, std::string> attributes;
};

/// A private /sys and /dev, for processes that inherit this one's environment and umockdev's preload library.
/// Nodes are served on a thread of umockdev's, and must outlive the testbed.
class Testbed {
 public:
  explicit Testbed(std::mutex& mutex);
  Testbed(const Testbed&) = delete;
  Testbed& operator=(const Testbed&) = delete;
  ~Testbed();

  /// Unless `permitted`, only a process that overrides file permissions can open the node.
  void add(const SysfsDevice& device, Node& node, bool permitted);
  /// Links it below /sys/bus, which umockdev does for few subsystems.
  void list_on_bus(const SysfsDevice& device);
  /// Clients that have the node open keep reaching it.
  void remove(const SysfsDevice& device);
  std::filesystem::path root() const;

 private:
  std::mutex& mutex_;
  std::shared_ptr<bool> open_ = std::make_shared<bool>(true);
  _UMockdevTestbed* testbed_ = nullptr;
};

}  // namespace cellbench::emulator
