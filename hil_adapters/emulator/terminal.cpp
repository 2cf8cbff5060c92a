#include "hil_adapters/emulator/terminal.hpp"

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "hil_adapters/emulator/testbed.hpp"

namespace cellbench::emulator {
namespace {

struct Speed {
  unsigned baud;
  speed_t code;
};
constexpr std::array<Speed, 14> speeds{{{300, B300},
                                        {600, B600},
                                        {1200, B1200},
                                        {2400, B2400},
                                        {4800, B4800},
                                        {9600, B9600},
                                        {19200, B19200},
                                        {38400, B38400},
                                        {57600, B57600},
                                        {115200, B115200},
                                        {230400, B230400},
                                        {460800, B460800},
                                        {921600, B921600},
                                        {1000000, B1000000}}};

void expect_terminal(bool done) {
  if (!done) fail(errors::emulation_failed, "the pseudo-terminal failed: {}", std::strerror(errno));
}

}  // namespace

Terminal::Terminal(unsigned baud, std::filesystem::path link)
    : device_end_(open("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)), link_(std::move(link)) {
  const auto* const speed = std::ranges::find(speeds, baud, &Speed::baud);
  if (speed == speeds.end())
    fail(errors::bad_usage, "{} is no standard baud rate, such as 57600 or 115200", baud);
  expect_terminal(device_end_ && unlockpt(device_end_.get()) == 0);
  const char* const name = ptsname(device_end_.get());
  expect_terminal(name != nullptr);
  path_ = name;
  host_end_ = Descriptor(open(name, O_RDWR | O_NOCTTY | O_CLOEXEC));
  termios settings{};
  expect_terminal(host_end_ && tcgetattr(host_end_.get(), &settings) == 0);
  cfmakeraw(&settings);
  expect_terminal(cfsetspeed(&settings, speed->code) == 0 &&
                  tcsetattr(host_end_.get(), TCSANOW, &settings) == 0);
  if (!link_.empty() && symlink(path_.c_str(), link_.c_str()) != 0) {
    fail(errors::bad_usage, "cannot make the link {}: {}", link_.string(), std::strerror(errno));
  }
}

Terminal::~Terminal() {
  if (!link_.empty()) unlink(link_.c_str());
}

unsigned Terminal::baud() const {
  termios settings{};
  expect_terminal(tcgetattr(host_end_.get(), &settings) == 0);
  const auto* const speed = std::ranges::find(speeds, cfgetospeed(&settings), &Speed::code);
  if (speed == speeds.end())
    fail(errors::bad_usage, "{} was set to a baud rate that the model does not know", path_);
  return speed->baud;
}

std::optional<std::uint8_t> Terminal::read() {
  std::uint8_t byte = 0;
  if (::read(device_end_.get(), &byte, 1) == 1) return byte;
  expect_terminal(errno == EAGAIN);
  return std::nullopt;
}

void Terminal::write(std::uint8_t byte) {
  expect_terminal(::write(device_end_.get(), &byte, 1) == 1 || errno == EAGAIN);
}

}  // namespace cellbench::emulator
