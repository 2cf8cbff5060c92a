#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <optional>
#include <vector>

#include "hil_adapters/emulator/ftdi_device.hpp"
#include "hil_adapters/emulator/live_bench.hpp"
#include "hil_adapters/emulator/testbed.hpp"

namespace cellbench::emulator {

/// The kernel's usbfs for one adapter, from plugging it in until it is pulled out.
class UsbNode final : public Node {
 public:
  struct Setup {
    sim::AdapterSetup adapter;
    unsigned device_number = 2;
    /// Another program holds every interface.
    bool claimed = false;
    /// The transfer that finds the adapter gone, counted from 1.
    std::optional<std::uint64_t> unplug_at_transfer;
  };

  UsbNode(const Setup& setup, LiveBench& bench, UsbCounts& counts);

  SysfsDevice sysfs() const;
  bool plugged() const { return plugged_; }
  void unplug();
  /// Whether ftdi_sio is bound to every interface.
  bool kernel_driver_attached() const;

  long ioctl(const Ioctl& call) override;
  void closed(Client client) override;

 private:
  struct Interface {
    bool kernel_driver = true;
    Client owner = nullptr;
  };
  struct Urb {
    Client client;
    std::optional<unsigned> interface;
    ClientMemory header;
    ClientMemory buffer;
    std::shared_ptr<Transfer> transfer;
  };

  Interface& interface(unsigned number);
  void claim(Client client, unsigned number);
  void release(Client client, unsigned number);
  void detach_driver(unsigned number);
  void name_driver(const Ioctl& call);
  long driver_ioctl(const Ioctl& call);
  void detach_and_claim(const Ioctl& call);

  void count_towards_unplugging();
  long control(const Ioctl& call);
  void submit(const Ioctl& call);
  void discard(const Ioctl& call);
  void reap(const Ioctl& call);
  std::list<Urb>::iterator wait_for_urb(Client client, Duration timeout);

  Setup setup_;
  LiveBench& bench_;
  UsbCounts& counts_;
  FtdiDevice device_;
  std::vector<Interface> interfaces_;
  std::list<Urb> urbs_;
  bool plugged_ = true;
  Client just_reaped_ = nullptr;
};

}  // namespace cellbench::emulator
