#include "daemon/cli/emulate/process.hpp"

#include <linux/capability.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <string_view>
#include <system_error>

#include "hil_adapters/base/log.hpp"
#include "hil_adapters/emulator/testbed.hpp"

namespace cellbench::emulate {
namespace {

constexpr std::string_view umockdev_preload = "libumockdev-preload.so.0";

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

void prepend_to_environment(const char* name, std::string_view item) {
  const std::string before = environment(name);
  setenv(name, fmt::format("{}{}{}", item, before.empty() ? "" : ":", before).c_str(), 1);
}

}  // namespace

int dispatch_with_preload(const cli::Command& command, int argc, char** argv) {
  if (environment("LD_PRELOAD").find(umockdev_preload) != std::string::npos)
    return cli::dispatch(command, argc, argv);
  prepend_to_environment("LD_PRELOAD", umockdev_preload);
  // A program built with GCC's AddressSanitizer otherwise refuses to start behind a preloaded library.
  prepend_to_environment("ASAN_OPTIONS", "verify_asan_link_order=0");
  std::error_code shown_by_exec;
  execv(std::filesystem::read_symlink("/proc/self/exe", shown_by_exec).c_str(), argv);
  return cli::report_error(
      {errors::internal_error, fmt::format("cannot restart under umockdev: {}", std::strerror(errno))});
}

void preload_line_handles() {
  const std::filesystem::path here = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const std::filesystem::path& folder : {here, here / CELLBENCH_PRELOAD_FOLDER}) {
    const std::string library = folder / "libcellbench-preload.so";
    if (!std::filesystem::exists(library)) continue;
    // LD_PRELOAD cannot quote a path with spaces, but the search path can hold one.
    if (library.find(' ') == std::string::npos) return prepend_to_environment("LD_PRELOAD", library);
    prepend_to_environment("LD_LIBRARY_PATH", folder.string());
    return prepend_to_environment("LD_PRELOAD", "libcellbench-preload.so");
  }
  logging::warning("libcellbench-preload.so is missing from {}, so GPIO lines cannot be requested",
                   here.string());
}

void give_up_permission_override() {
  if (geteuid() != 0) return;
  for (const unsigned long capability : {CAP_DAC_OVERRIDE, CAP_DAC_READ_SEARCH}) {
    if (prctl(PR_CAPBSET_READ, capability) == 1 && prctl(PR_CAPBSET_DROP, capability) != 0) {
      fail(errors::emulation_failed, "--no-permission cannot bind root here: {}. Run it as another user.",
           std::strerror(errno));
    }
  }
}

ForegroundProgram::ForegroundProgram() {
  sigemptyset(&watched_);
  for (const int signal : {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2}) {
    sigaddset(&watched_, signal);
  }
  pthread_sigmask(SIG_BLOCK, &watched_, &inherited_mask_);
}

void ForegroundProgram::start(const std::vector<std::string>& command) {
  const auto error = [name = command.at(0)](int number) {
    return Error(errors::bad_usage, fmt::format("cannot run '{}': {}", name, std::strerror(number)));
  };
  process_.emplace(ChildProcess::Options{.command = command,
                                         .error = error,
                                         .mode = ChildProcess::Mode::foreground,
                                         .blocked_signals = inherited_mask_});
}

std::optional<int> ForegroundProgram::wait(Duration time) {
  const timespec timeout{time / 1s, (time % 1s).count()};
  siginfo_t info{};
  const int signal = sigtimedwait(&watched_, &info, &timeout);
  // The terminal sends Ctrl-C to the program as well, and a second one means "give up cleaning up".
  const bool from_keyboard = info.si_code == SI_KERNEL && signal != SIGHUP;
  if (signal > 0 && signal != SIGCHLD && !from_keyboard) process_->signal(signal);
  const std::optional<ExitStatus> status = process_->wait(0s);
  return status ? std::optional(status->code) : std::nullopt;
}

}  // namespace cellbench::emulate
