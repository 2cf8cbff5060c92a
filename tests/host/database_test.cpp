#include "daemon/host/database.hpp"

#include <future>

#include "hil_adapters/base/files.hpp"
#include "tests/support/support.hpp"

namespace cellbench::store {
namespace {

using testing::code_of;

constexpr std::string_view notes_v1 = "CREATE TABLE notes (id INTEGER PRIMARY KEY, text UNIQUE)";

std::int64_t count_notes(Database& database) {
  return database.query("SELECT count(*) FROM notes")[0][0].integer();
}
void add_note(Database& database, const Cell& text) {
  database.insert("INSERT INTO notes (text) VALUES (?)", {text});
}

TEST_CASE("each kind of value comes back as it was bound") {
  Database database(":memory:");
  const Row values{Cell(),  INT64_MIN,    0.1, "", std::string("a\0b", 3), "'); DROP TABLE x; --",
                   Bytes(), Bytes{0, 255}};
  for (const Cell& value : values)
    CHECK((database.query("SELECT ?", {value})[0][0].content() == value.content()));
  CHECK(Cell(std::optional<int>()).is_null());
  CHECK(Cell(3).real() == 3.0);
  CHECK(Cell("3").integer() == 0);
  CHECK(Cell(3).text().empty());
}

TEST_CASE("a statement that is used again keeps no value and no failure") {
  Database database(":memory:");
  CHECK(database.query("SELECT ?", {"secret"})[0][0].text() == "secret");
  CHECK(database.query("SELECT ?")[0][0].is_null());
  CHECK(code_of([&] { database.query("SELECT ?", {1, 2}); }) == "store_failed");
  CHECK(code_of([&] { database.query("SELEKT"); }) == "store_failed");
  database.migrate("notes", {notes_v1});
  add_note(database, "a");
  CHECK(code_of([&] { add_note(database, "a"); }) == "store_failed");
  CHECK(database.insert("INSERT INTO notes (text) VALUES (?)", {"b"}) == 2);
  CHECK(database.change("DELETE FROM notes WHERE id > ?", {0}) == 2);
}

TEST_CASE("a transaction is all or nothing, with those inside it") {
  Database database(":memory:");
  database.migrate("notes", {notes_v1});
  const auto add_three = [&](const char* last) {
    database.transaction([&] {
      add_note(database, "a");
      database.transaction([&] { add_note(database, "b"); });
      add_note(database, last);
    });
  };
  CHECK(code_of([&] { add_three("a"); }) == "store_failed");
  CHECK(count_notes(database) == 0);
  add_three("c");
  CHECK(count_notes(database) == 3);
}

TEST_CASE("migration runs each step once, and refuses a later release's tables") {
  const testing::TempDir folder;
  const std::string_view notes_v2 = "INSERT INTO notes (text) VALUES ('from step 2')";
  Database(folder / "db").migrate("notes", {notes_v1});
  CHECK(status(folder / "db").permissions() == std::filesystem::perms{0600});
  Database database(folder / "db");
  CHECK(code_of([&] { database.migrate("notes", {notes_v1, notes_v2, "nonsense"}); }) == "store_failed");
  CHECK(count_notes(database) == 0);
  for (int start = 0; start < 2; ++start) database.migrate("notes", {notes_v1, notes_v2});
  CHECK(count_notes(database) == 1);
  CHECK(code_of([&] { database.migrate("notes", {notes_v1}); }) == "store_too_new");
  database.migrate("other", {"CREATE TABLE links (note REFERENCES notes)"});
  CHECK(code_of([&] { database.change("INSERT INTO links VALUES (99)"); }) == "store_failed");
}

TEST_CASE("a full database says so, and keeps what it has") {
  Database database(":memory:");
  database.migrate("notes", {notes_v1});
  add_note(database, "kept");
  database.query("PRAGMA max_page_count = 10");
  CHECK(code_of([&] { add_note(database, Bytes(1 << 20)); }) == "store_full");
  CHECK(count_notes(database) == 1);
}

TEST_CASE("a file that is no database is named, and left as it is") {
  const testing::TempDir folder;
  const std::string text(200, 'x');
  write_file(folder / "db", text);
  CHECK_THAT(testing::error_of([&] { const Database database(folder / "db"); }),
             Catch::StartsWith("store_failed: " + (folder / "db").string()));
  CHECK(read_file(folder / "db", 1000) == text);
}

TEST_CASE("connections on two threads take turns", "[threads]") {
  const testing::TempDir folder;
  Database first(folder / "db");
  first.migrate("notes", {notes_v1});
  Database second(folder / "db");
  const auto count_up = [](Database& database) {
    database.query("PRAGMA synchronous = OFF");
    for (int i = 0; i < 50; ++i) database.transaction([&] { add_note(database, count_notes(database)); });
  };
  auto other = std::async(std::launch::async, count_up, std::ref(second));
  count_up(first);
  other.get();
  CHECK(count_notes(first) == 100);
}

}  // namespace
}  // namespace cellbench::store
