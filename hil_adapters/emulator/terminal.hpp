#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "hil_adapters/base/files.hpp"

namespace cellbench::emulator {

/// A pseudo-terminal that stands for a device's serial port. It vanishes with this object.
class Terminal {
 public:
  /// Unless `link` is empty, it becomes another name of the port.
  Terminal(unsigned baud, std::filesystem::path link);
  ~Terminal();

  const std::string& path() const { return path_; }
  /// The device reads and writes this descriptor, which never blocks.
  int descriptor() const { return device_end_.get(); }
  /// As the host last set it. Fails with `bad_usage` if that is no standard rate.
  unsigned baud() const;
  /// Neither blocks. What nobody reads is lost in the end, as on a wire.
  std::optional<std::uint8_t> read();
  void write(std::uint8_t byte);

 private:
  Descriptor device_end_;
  /// Kept open, so that the settings outlast each of the host's programs.
  Descriptor host_end_;
  std::string path_;
  std::filesystem::path link_;
};

}  // namespace cellbench::emulator
