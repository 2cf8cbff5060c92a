#include <sys/resource.h>

#include <thread>

#include "reports/journal_file.hpp"
#include "tests/support/support.hpp"

namespace cellbench::reports {
namespace {

TEST_CASE("the journal's threads write and sync while the run appends", "[threads]") {
  const testing::TempDir folder;
  const std::filesystem::path path = folder / "journal";
  std::string appended;
  {
    JournalFile file(path);
    // Too little is appended to fill the buffer, so each growth is the flusher's. Twelve outlast a sync's
    // interval.
    std::uintmax_t size = 0;
    for (int growths = 0, line = 0; growths < 12; ++line) {
      REQUIRE(line < 30'000);
      file.append(fmt::format("{}\n", line));
      appended += fmt::format("{}\n", line);
      const std::uintmax_t before = std::exchange(size, file_size(path));
      if (size != before) ++growths;
      std::this_thread::sleep_for(1ms);
    }
    CHECK_FALSE(file.take_failure());
  }
  CHECK(read_file(path, 1 << 20) == appended);
}

TEST_CASE("a failure on the journal's thread reaches the run once, and leaves a prefix", "[threads]") {
  const testing::TempDir folder;
  JournalFile file(folder / "journal");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{4, before.rlim_max};
  REQUIRE(setrlimit(RLIMIT_FSIZE, &small) == 0);
  std::optional<Error> failure;
  for (int line = 0; !failure && line < 30'000; ++line) {
    file.append("line\n");
    failure = file.take_failure();
    std::this_thread::sleep_for(1ms);
  }
  setrlimit(RLIMIT_FSIZE, &before);
  REQUIRE(failure);
  CHECK(failure->code() == errors::write_failed);
  file.append("more\n");
  file.sync();
  CHECK_FALSE(file.take_failure());
  CHECK(read_file(folder / "journal", 100) == "line");
}

}  // namespace
}  // namespace cellbench::reports
