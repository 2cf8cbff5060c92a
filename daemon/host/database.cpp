#include "daemon/host/database.hpp"

#include <fcntl.h>
#include <sqlite3.h>

#include <cerrno>
#include <memory>

#include "hil_adapters/base/files.hpp"

namespace cellbench::store {
namespace {

constexpr int busy_timeout_ms = 5000;

int bind_cell(sqlite3_stmt* statement, int index, const Cell& cell) {
  const Cell::Content& content = cell.content();
  if (const auto* integer = std::get_if<std::int64_t>(&content)) {
    return sqlite3_bind_int64(statement, index, *integer);
  }
  if (const auto* real = std::get_if<double>(&content)) return sqlite3_bind_double(statement, index, *real);
  if (const auto* text = std::get_if<std::string>(&content)) {
    return sqlite3_bind_text64(statement, index, text->data(), text->size(), SQLITE_STATIC, SQLITE_UTF8);
  }
  if (const auto* blob = std::get_if<Bytes>(&content)) {
    return blob->empty() ? sqlite3_bind_zeroblob(statement, index, 0)
                         : sqlite3_bind_blob64(statement, index, blob->data(), blob->size(), SQLITE_STATIC);
  }
  return sqlite3_bind_null(statement, index);
}

Cell cell_at(sqlite3_stmt* statement, int column) {
  const int type = sqlite3_column_type(statement, column);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return sqlite3_column_int64(statement, column);
  if (type == SQLITE_FLOAT) return sqlite3_column_double(statement, column);
  const auto* start = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement, column));
  const std::uint8_t* end = start + sqlite3_column_bytes(statement, column);
  return type == SQLITE_TEXT ? Cell(std::string(start, end)) : Cell(Bytes(start, end));
}

}  // namespace

Database::Database(std::filesystem::path path) : path_(std::move(path)) {
  // Only a new file is opened here: closing an old one would drop this process's locks on it.
  if (path_ != ":memory:") const Descriptor made(open(path_.c_str(), O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  try {
    check(sqlite3_open(path_.c_str(), &connection_));
    sqlite3_busy_timeout(connection_, busy_timeout_ms);
    execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;");
  } catch (const Error&) {
    close();
    throw;
  }
}

Database::~Database() { close(); }

void Database::close() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(connection_);
}

void Database::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_DONE) return;
  // sqlite3_system_errno is not set when a commit fails.
  const int cause = status == SQLITE_IOERR ? errno : 0;
  if (status == SQLITE_FULL || cause == ENOSPC || cause == EDQUOT || cause == EFBIG) {
    fail(errors::store_full, "cannot write {}: the disk is full. Free some space; what is stored is intact.",
         path_.string());
  }
  fail(errors::store_failed, "{}: {}. Check the file, its permissions and its disk.", path_.string(),
       sqlite3_errmsg(connection_));
}

void Database::execute(const std::string& script) {
  check(sqlite3_exec(connection_, script.c_str(), nullptr, nullptr, nullptr));
}

void Database::migrate(std::string_view component, const std::vector<std::string_view>& steps) {
  transaction([&] {
    execute("CREATE TABLE IF NOT EXISTS schema_versions (component TEXT PRIMARY KEY, version INTEGER)");
    const auto found = query("SELECT version FROM schema_versions WHERE component = ?", {component});
    const auto version = static_cast<std::size_t>(found.empty() ? 0 : found[0][0].integer());
    if (version > steps.size()) {
      fail(errors::store_too_new,
           "{}: its {} tables have version {}, and this cellbench knows up to {}. Update cellbench.",
           path_.string(), component, version, steps.size());
    }
    if (version == steps.size()) return;
    for (std::size_t step = version; step < steps.size(); ++step) execute(std::string(steps[step]));
    change("INSERT OR REPLACE INTO schema_versions VALUES (?, ?)", {component, steps.size()});
  });
}

sqlite3_stmt* Database::compiled(std::string_view sql) {
  if (const auto known = statements_.find(sql); known != statements_.end()) return known->second;
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(connection_, sql.data(), static_cast<int>(sql.size()), &statement, nullptr));
  return statements_[std::string(sql)] = statement;
}

std::vector<Row> Database::query(std::string_view sql, const Row& values) {
  const auto rewind = [](sqlite3_stmt* used) {
    sqlite3_reset(used);
    sqlite3_clear_bindings(used);
  };
  const std::unique_ptr<sqlite3_stmt, decltype(rewind)> statement(compiled(sql), rewind);
  int index = 0;
  for (const Cell& value : values) check(bind_cell(statement.get(), ++index, value));

  std::vector<Row> rows;
  int status = sqlite3_step(statement.get());
  for (; status == SQLITE_ROW; status = sqlite3_step(statement.get())) {
    const int columns = sqlite3_column_count(statement.get());
    Row& row = rows.emplace_back();
    row.reserve(static_cast<std::size_t>(columns));
    for (int column = 0; column < columns; ++column) row.push_back(cell_at(statement.get(), column));
  }
  check(status);
  return rows;
}

std::int64_t Database::change(std::string_view sql, const Row& values) {
  query(sql, values);
  return sqlite3_changes64(connection_);
}

std::int64_t Database::insert(std::string_view sql, const Row& values) {
  query(sql, values);
  return sqlite3_last_insert_rowid(connection_);
}

void Database::transaction(const std::function<void()>& body) {
  if (sqlite3_get_autocommit(connection_) == 0) return body();
  query("BEGIN IMMEDIATE");
  try {
    body();
    query("COMMIT");
  } catch (...) {
    // SQLite may have rolled back by itself, so this may fail.
    sqlite3_exec(connection_, "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

}  // namespace cellbench::store
