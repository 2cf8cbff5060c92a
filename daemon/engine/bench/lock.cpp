#include "daemon/engine/bench/lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cctype>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <sstream>

#include "hil_adapters/bus/mpsse_link.hpp"

namespace cellbench::bench {
namespace {

std::filesystem::path lock_path(std::string_view name) {
  const char* folder = std::getenv("CELLBENCH_LOCK_DIR");
  if (folder == nullptr) folder = access("/run/lock", W_OK) == 0 ? "/run/lock" : "/tmp";
  std::string file = "cellbench-";
  for (const unsigned char letter : name) {
    file += std::isalnum(letter) != 0 ? std::string(1, static_cast<char>(letter))
                                      : fmt::format("_{:02x}", letter);
  }
  return std::filesystem::path(folder) / (file + ".lock");
}

/// The file is never written, so any user can lock it, and a planted link can do no harm.
Descriptor open_lock_file(const std::filesystem::path& path) {
  constexpr int flags = O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
  constexpr mode_t readable_by_all = 0444;
  Descriptor made(open(path.c_str(), flags | O_CREAT | O_EXCL, readable_by_all));
  if (made) fchmod(made.get(), readable_by_all);
  if (made || errno != EEXIST) return made;
  return Descriptor(open(path.c_str(), flags));
}

/// Asks the kernel's list of locks, whose lines read "1: FLOCK ADVISORY WRITE pid major:minor:inode 0 EOF".
std::string holder_of(const Descriptor& file) {
  struct stat status{};
  if (fstat(file.get(), &status) == 0 && access("/proc/locks", R_OK) == 0) {
    std::istringstream locks(read_file("/proc/locks", std::size_t{1} << 26));
    std::string previous;
    for (std::string word; locks >> word; previous = word) {
      if (word.ends_with(fmt::format(":{}", status.st_ino))) return "process " + previous;
    }
  }
  return "another process";
}

}  // namespace

Lock::Lock(std::string_view name) {
  const std::filesystem::path path = lock_path(name);
  file_ = open_lock_file(path);
  if (file_ && flock(file_.get(), LOCK_EX | LOCK_NB) == 0) return;
  const int problem = errno;
  if (problem == EWOULDBLOCK) {
    fail(errors::adapter_busy,
         "'{}' is in use by {}. Wait for that run or stop it; the lock ends with its process.", name,
         holder_of(file_));
  }
  fail(errors::lock_failed,
       "cannot lock {}: {}. Set CELLBENCH_LOCK_DIR to a folder that all users may write.", path.string(),
       std::strerror(problem));
}

}  // namespace cellbench::bench
