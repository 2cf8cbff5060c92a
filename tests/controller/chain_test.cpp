#include "daemon/controller/logs/chain.hpp"

#include <set>

#include "daemon/controller/logs/log_file.hpp"
#include "tests/support/support.hpp"

namespace cellbench::mcu {
namespace {

/// An envelope, blocks 0 to 2, another envelope as after a reset, blocks 3 to 5, and the closing block.
struct SampleLog {
  explicit SampleLog(Suite suite = Suite::cbc_hmac) { records = of_unit(5, suite); }

  std::vector<Record> of_unit(std::uint16_t number, Suite suite) {
    SyntheticUnit unit(keys.authority, number, keys.end_system.certificate, suite, 1000, random);
    std::vector<Record> made;
    for (std::uint64_t i = 0; i < 6; ++i) {
      if (i == 3) unit.rekey(1003);
      if (i % 3 == 0) made.push_back(unit.envelope());
      made.push_back(unit.block(std::vector<firmware::Sample>(1), 1000 + i));
    }
    made.push_back(unit.close(2000));
    return made;
  }

  std::string findings(const std::vector<std::size_t>& order) const {
    ChainChecker checker(keys.end_system);
    for (const std::size_t index : order) checker.add(records.at(index));
    std::string text;
    for (const Finding& finding : checker.report().findings) {
      text += fmt::format("{} {}x{};", to_string(finding.problem), finding.serial, finding.count);
    }
    return text;
  }

  SeededRandom random{1};
  KeySet keys = KeySet::generate(random);
  std::vector<Record> records;
};

TEST_CASE("each fault of a chain is named once, across a reset too") {
  const SampleLog log;
  CHECK(log.findings({0, 1, 2, 3, 4, 5, 6, 7, 8}).empty());
  CHECK(log.findings({0, 2, 3, 4, 5, 6, 7, 8}) == "missing 0x1;");
  CHECK(log.findings({0, 1, 2, 4, 6, 7, 8}) == "missing 2x2;");
  CHECK(log.findings({4, 5, 6, 7, 8}) == "missing 0x3;");
  CHECK(log.findings({0, 1, 2, 3, 8}) == "unknown_key 6x1;cut_off 0x1;");
  CHECK(log.findings({0, 1, 2, 4}) == "missing 2x1;cut_off 0x1;");
  CHECK(log.findings({0, 1, 2, 3, 4, 5, 6, 7}) == "cut_off 0x1;");
  CHECK(log.findings({0, 1, 2, 3, 4, 5, 2, 6, 7, 8}) == "replayed 1x1;");
  CHECK(log.findings({0, 1, 2, 3, 4, 5, 0, 6, 7, 8}) == "replayed 0x1;");
  CHECK(log.findings({0, 1, 2, 4, 5, 3, 6, 7, 8}) == "reordered 2x1;");
  CHECK(log.findings({0, 1, 2, 3, 4, 5, 6, 8, 7}) == "reordered 5x1;");
}

TEST_CASE("every flipped bit is altered, and every shortened block cut off") {
  const SampleLog log(GENERATE(Suite::cbc_hmac, Suite::cbc_cmac, Suite::gcm));
  ChainChecker checker(log.keys.end_system);
  checker.add(log.records[0]);
  const Record& good = log.records[1];
  for (std::size_t bit = 0; bit < good.bytes.size() * 8; ++bit) {
    Record bad = good;
    bad.bytes[bit / 8] ^= 1U << bit % 8;
    const ChainChecker::Outcome outcome = checker.add(bad);
    REQUIRE(!outcome.block);
    REQUIRE(outcome.finding.value().problem == Problem::altered);
  }
  for (Record bad = good; !bad.bytes.empty();) {
    bad.bytes.pop_back();
    REQUIRE(checker.add(bad).finding.value().problem == Problem::cut_off);
  }
  CHECK(checker.report().findings.size() == ChainReport::findings_max);
  CHECK(checker.add(good).block.value().time_ms == 1000);
}

TEST_CASE("no altered envelope gives a key, nor does another end system's") {
  SampleLog log;
  ChainChecker checker(log.keys.end_system);
  for (std::size_t i = 0; i < firmware::Envelope::size; i += i < 36 ? 1 : 9) {
    Record bad = log.records[0];
    bad.bytes[i] ^= 1;
    REQUIRE(checker.add(bad).finding);
  }
  CHECK(checker.add(log.records[1]).finding.value().problem == Problem::unknown_key);
  ChainChecker namesake(log.keys.authority.issue(Role::end_system, 1, log.random));
  CHECK(namesake.add(log.records[0]).finding);
  CHECK(!namesake.add(log.records[1]).block);
}

TEST_CASE("units and lives are checked apart") {
  SampleLog log;
  const std::vector<std::vector<Record>> logs{log.records, log.of_unit(6, Suite::gcm),
                                              log.of_unit(5, Suite::gcm)};
  ChainChecker checker(log.keys.end_system);
  for (std::size_t i = 0; i < log.records.size(); ++i) {
    for (const auto& records : logs) {
      if (i != 2 || &records != &logs[1]) checker.add(records[i]);
    }
  }
  const ChainReport report = checker.report();
  CHECK(report.logs == 3);
  REQUIRE(report.findings.size() == 1);
  CHECK(report.findings[0].message == "missing: block 1 of unit 6");
}

TEST_CASE("a set of serials behaves as a plain set") {
  SeededRandom random(3);
  for (int round = 0; round < 100; ++round) {
    SerialSet runs;
    std::set<std::uint64_t> plain;
    for (int i = 0; i < round; ++i) {
      const std::uint64_t serial = random.below(40);
      REQUIRE(runs.insert(serial) == plain.insert(serial).second);
    }
    const SerialSet::Run range{random.below(20), 20 + random.below(30)};
    std::vector<SerialSet::Run> gaps;
    for (std::uint64_t serial = range.first; serial < range.second; ++serial) {
      if (plain.contains(serial)) continue;
      if (gaps.empty() || gaps.back().second != serial) gaps.emplace_back(serial, serial);
      ++gaps.back().second;
    }
    REQUIRE(runs.gaps(range) == gaps);
  }
}

TEST_CASE("damage to a log file costs the record that it hits, and never passes") {
  SampleLog log;
  const testing::TempDir folder;
  LogWriter writer(folder / "log");
  for (const Record& record : log.records) writer.append(record);
  CHECK(testing::code_of([&] { const LogWriter again(folder / "log"); }) == "write_failed");
  const std::string whole = read_file(folder / "log", 1 << 20);
  const auto check = [&](const std::string& content) {
    write_file(folder / "copy", content);
    ChainChecker checker(log.keys.end_system);
    LogReader reader(folder / "copy");
    while (const std::optional<Record> record = reader.next()) checker.add(*record);
    return checker.report();
  };
  CHECK(check(whole).findings.empty());
  const std::size_t first_block = 10 + 7 + firmware::Envelope::size;
  for (std::size_t offset = 0; offset < 10; ++offset) {
    std::string damaged = whole;
    damaged[first_block + offset] ^= 0x10;
    const ChainReport report = check(damaged);
    CHECK(report.count(Problem::altered) == 1);
    CHECK(report.blocks == 6);
    CHECK(check(whole.substr(0, first_block + offset * 200)).count(Problem::cut_off) > 0);
  }
}

}  // namespace
}  // namespace cellbench::mcu
