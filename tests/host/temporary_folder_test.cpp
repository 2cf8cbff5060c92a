#include "daemon/host/temporary_folder.hpp"

#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "hil_adapters/base/files.hpp"
#include "tests/support/support.hpp"

namespace cellbench {
namespace {

using Place = TemporaryFolder::Place;

class ChosenTmpdir {
 public:
  explicit ChosenTmpdir(const std::string& value) {
    if (const char* before = std::getenv("TMPDIR")) before_ = before;
    setenv("TMPDIR", value.c_str(), 1);
  }
  ~ChosenTmpdir() { before_ ? setenv("TMPDIR", before_->c_str(), 1) : unsetenv("TMPDIR"); }

 private:
  std::optional<std::string> before_;
};

TEST_CASE("a temporary folder is private, and goes with its contents but not with what they link to") {
  const TemporaryFolder other;
  write_file(other / "kept", "text");
  std::optional<TemporaryFolder> folder(std::in_place);
  const std::filesystem::path path = folder->path();
  CHECK(status(path).permissions() == std::filesystem::perms::owner_all);
  create_directories(*folder / "a/b");
  write_file(*folder / "a/b/file", "text");
  create_directory_symlink(other.path(), *folder / "link");
  folder.reset();
  CHECK_FALSE(exists(path));
  CHECK(exists(other / "kept"));
}

TEST_CASE("TMPDIR chooses a temporary folder's place") {
  const TemporaryFolder parent;
  const ChosenTmpdir chosen(parent.path());
  CHECK(TemporaryFolder().path().parent_path() == parent.path());
  CHECK(TemporaryFolder(Place::disk).path().parent_path() == parent.path());
  CHECK(TemporaryFolder(Place::memory).path().parent_path() ==
        (access("/dev/shm", W_OK) == 0 ? "/dev/shm" : parent.path()));
}

TEST_CASE("an empty TMPDIR is none") {
  const ChosenTmpdir chosen("");
  CHECK(TemporaryFolder().path().parent_path() == "/tmp");
  CHECK(TemporaryFolder(Place::disk).path().parent_path() == "/var/tmp");
}

TEST_CASE("a TMPDIR that cannot be used is named") {
  const ChosenTmpdir chosen("/no/such/folder");
  CHECK(
      testing::error_of([] { const TemporaryFolder folder; }) ==
      "write_failed: cannot make a temporary folder in /no/such/folder: No such file or directory. Check its "
      "disk, or set TMPDIR.");
}

}  // namespace
}  // namespace cellbench
