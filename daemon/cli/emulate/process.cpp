#include "daemon/cli/emulate/process.hpp"

#include <linux/capability.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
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
constexpr int killed_status_base = 128;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

void prepend_to_environment(const char* name, std::string_view item) {
  const std::string before = environment(name);
  setenv(name, fmt::format("{}{}{}", item, before.empty() ? "" : ":", before).c_str(), 1);
}

}  // namespace

void restart_with_preload(char** argv) {
  if (environment("LD_PRELOAD").find(umockdev_preload) != std::string::npos) return;
  prepend_to_environment("LD_PRELOAD", umockdev_preload);
  // A program built with GCC's AddressSanitizer otherwise refuses to start behind a preloaded library.
  prepend_to_environment("ASAN_OPTIONS", "verify_asan_link_order=0");
  execv(std::filesystem::read_symlink("/proc/self/exe").c_str(), argv);
  throw std::system_error(errno, std::generic_category(), "cannot restart under umockdev");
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

Child::Child() {
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, the exit status would be lost.
  sigemptyset(&watched_);
  for (const int signal : {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2}) {
    sigaddset(&watched_, signal);
  }
  pthread_sigmask(SIG_BLOCK, &watched_, &inherited_mask_);
}

Child::~Child() {
  if (pid_ == 0) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

void Child::start(std::vector<std::string> command) {
  std::vector<char*> argv(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) argv[i] = command[i].data();
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &inherited_mask_);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t started = 0;
  const int error = posix_spawnp(&started, command.at(0).c_str(), nullptr, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) fail(errors::bad_usage, "cannot run '{}': {}", command[0], std::strerror(error));
  pid_ = started;
}

std::optional<int> Child::wait(Duration time) {
  const timespec timeout{time / 1s, (time % 1s).count()};
  siginfo_t info{};
  const int signal = sigtimedwait(&watched_, &info, &timeout);
  // The terminal sends Ctrl-C to the program as well, and a second one means "give up cleaning up".
  const bool from_keyboard = info.si_code == SI_KERNEL && signal != SIGHUP;
  if (signal > 0 && signal != SIGCHLD && !from_keyboard) kill(pid_, signal);

  int status = 0;
  if (waitpid(pid_, &status, WNOHANG) != pid_) return std::nullopt;
  pid_ = 0;
  return WIFSIGNALED(status) ? killed_status_base + WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace cellbench::emulate
