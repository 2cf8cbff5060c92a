#include <csignal>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "tests/support/support.hpp"

using namespace cellbench;
using namespace cellbench::testing;

TEST_CASE("hex is read as people write it") {
  for (const char* text : {"E0040A", "e0:04:0a", "E0 04 0A", "0xE0040A", "0xe0, 0x04, 0x0A", "E0-04-0A"}) {
    CHECK(parse_hex(text) == Bytes{0xE0, 0x04, 0x0A});
  }
  for (const char* text : {"E", "E 0", "G0", "0x", "+1", "E0 4"}) CHECK_FALSE(parse_hex(text));
  CHECK(to_hex(Bytes{0xE0, 0x04}, " ") == "E0 04");
}

TEST_CASE("a seed gives SplitMix64's published values, and a purpose its own stream") {
  CHECK(SeededRandom(0).next() == 0xE220A8397B1DCDAF);
  CHECK(SeededRandom(1, "field").next() != SeededRandom(1, "sensor").next());
}

TEST_CASE("a file appears whole or not at all") {
  const TempDir folder;
  AtomicFile(folder / "a").write("abandoned");
  CHECK(std::filesystem::is_empty(folder.path()));
  write_file(folder / "a", "whole");
  CHECK(read_file(folder / "a", 5) == "whole");
  CHECK(code_of([&] { read_file(folder / "a", 4); }) == "bad_file");
  CHECK(code_of([&] { write_file(folder / "no/a", ""); }) == "write_failed");
}

TEST_CASE("a stop request ends a long sleep, but not a short one") {
  StopFlag stop;
  bus::SystemClock clock(stop);
  stop.request(SIGTERM);
  CHECK_THROWS_AS(clock.sleep_for(1h), Stopped);
  CHECK_NOTHROW(clock.sleep_for(1ms));
}

TEST_CASE("dates are spelled in UTC, to the second or the millisecond") {
  CHECK(date_text(1'709'251'199'007) == "2024-02-29T23:59:59Z");
  CHECK(date_text(1'709'251'199'007, Fraction::milliseconds) == "2024-02-29T23:59:59.007Z");
  CHECK(date_text(-1, Fraction::milliseconds) == "1969-12-31T23:59:59.999Z");
}
