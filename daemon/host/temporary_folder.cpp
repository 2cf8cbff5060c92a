#include "daemon/host/temporary_folder.hpp"

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "hil_adapters/base/error.hpp"

namespace cellbench {

TemporaryFolder::TemporaryFolder(Place place) {
  const auto make_in = [this](const char* parent) {
    std::string name = fmt::format("{}/cellbench-XXXXXX", parent);
    if (mkdtemp(name.data()) != nullptr) path_ = name;
    return !path_.empty();
  };
  const char* parent = std::getenv("TMPDIR");
  if (parent == nullptr || *parent == '\0') parent = place == Place::disk ? "/var/tmp" : "/tmp";
  if ((place == Place::memory && make_in("/dev/shm")) || make_in(parent)) return;
  fail(errors::write_failed, "cannot make a temporary folder in {}: {}. Check its disk, or set TMPDIR.",
       parent, std::strerror(errno));
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace cellbench
