// The real serial port on a pseudo-terminal, which lacks a converter's settings. The linker sends every
// ioctl through this file, which supplies them.
#include "daemon/controller/link/serial_port.hpp"

#include <fcntl.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <string>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/log.hpp"
#include "tests/support/support.hpp"

namespace cellbench::mcu {
namespace {

struct ConverterDriver {
  enum class Answer : std::uint8_t { obeys, ignores, refuses };

  Answer answer = Answer::obeys;
  serial_struct settings{.flags = ASYNC_SKIP_TEST, .baud_base = 24'000'000};
};

ConverterDriver* converter_driver = nullptr;

/// Opens a port that has this driver, and returns what `-v` shows meanwhile.
std::string open_port_with(ConverterDriver& driver) {
  const Descriptor terminal(posix_openpt(O_RDWR | O_NOCTTY));
  std::array<char, 256> text{};
  REQUIRE(unlockpt(terminal.get()) == 0);
  REQUIRE(ptsname_r(terminal.get(), text.data(), text.size()) == 0);

  const Descriptor shown(memfd_create("stderr", 0));
  const Descriptor saved(dup(STDERR_FILENO));
  dup2(shown.get(), STDERR_FILENO);
  logging::set_level(logging::Level::info);
  converter_driver = &driver;
  const StopFlag stop;
  CHECK_NOTHROW(open_serial_port(text.data(), default_baud, stop));
  converter_driver = nullptr;
  logging::set_level(logging::Level::warning);
  dup2(saved.get(), STDERR_FILENO);

  const ssize_t size = pread(shown.get(), text.data(), text.size(), 0);
  REQUIRE(size >= 0);
  return {text.data(), static_cast<std::size_t>(size)};
}

TEST_CASE("serial replies time out on a newer kernel") {
  ConverterDriver driver;
  SECTION("low latency is asked for, and the other settings are kept") {
    CHECK(open_port_with(driver).empty());
    CHECK(driver.settings.flags == static_cast<int>(ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY));
    CHECK(driver.settings.baud_base == 24'000'000);
  }
  SECTION("a driver that does not take it is pointed out, and the port still opens") {
    driver.answer = GENERATE(ConverterDriver::Answer::ignores, ConverterDriver::Answer::refuses);
    CHECK_THAT(open_port_with(driver), Catch::Contains("has no low-latency mode"));
  }
}

}  // namespace

int system_ioctl(int fd, unsigned long request, ...) asm("__real_ioctl");
int converter_ioctl(int fd, unsigned long request, ...) asm("__wrap_ioctl");

int converter_ioctl(int fd, unsigned long request, ...) {
  std::va_list rest;
  va_start(rest, request);
  void* const argument = va_arg(rest, void*);
  va_end(rest);
  if (converter_driver == nullptr || (request != TIOCGSERIAL && request != TIOCSSERIAL)) {
    return system_ioctl(fd, request, argument);
  }
  auto& given = *static_cast<serial_struct*>(argument);
  if (request == TIOCGSERIAL) {
    given = converter_driver->settings;
  } else if (converter_driver->answer == ConverterDriver::Answer::obeys) {
    converter_driver->settings = given;
  } else if (converter_driver->answer == ConverterDriver::Answer::refuses) {
    errno = EPERM;
    return -1;
  }
  return 0;
}

}  // namespace cellbench::mcu
