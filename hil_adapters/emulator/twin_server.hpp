#pragma once

#include <list>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/emulator/emulator.hpp"
#include "hil_adapters/emulator/terminal.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::emulator {

/// Offers instruments' twins in real time, each on a TCP port of 127.0.0.1 or on a pseudo-terminal. They
/// share a world with the emulator's reader and sensors.
class TwinServer {
 public:
  TwinServer(Emulator& emulator, const std::vector<sim::TwinSetup>& twins, std::uint64_t seed);
  TwinServer(const TwinServer&) = delete;
  TwinServer& operator=(const TwinServer&) = delete;
  ~TwinServer() { stop(); }

  /// These are in the twins' order, spelt as a bench file's `at`.
  std::vector<std::string> addresses() const;
  /// Takes in what the clients have sent last, stops serving, and gives what the twins objected to.
  const sim::Violations& stop();

 private:
  /// A port has one client at a time, and the next waits until that has gone.
  struct Port {
    std::unique_ptr<sim::Twin> twin;
    std::string address;
    std::optional<Terminal> terminal;
    Descriptor listener;
    Descriptor client;
    /// The client has not taken these yet.
    Bytes unsent;

    int line() const { return terminal ? terminal->descriptor() : client.get(); }
  };

  void open_port(sim::TwinSetup setup);
  void serve();
  /// Returns whether anything came in.
  static bool take_input(Port& port, Duration now);
  static void give_output(Port& port, Duration now);

  Emulator& emulator_;
  std::shared_ptr<sim::LabWorld> world_;
  std::list<Port> ports_;
  Descriptor stop_event_;
  std::thread thread_;
};

}  // namespace cellbench::emulator
