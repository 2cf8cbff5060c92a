#include "daemon/passport/end_system/archive.hpp"

#include "daemon/controller/logs/log_file.hpp"

namespace cellbench::gateway {
namespace {

using reports::html::Point;

/// Up to here, curves come from the blocks themselves.
constexpr std::int64_t opened_blocks_max = 4096;
constexpr std::size_t archive_rows_at_once = 1000;
constexpr std::string_view chains_of_unit =
    "SELECT id, life, began_ms, start, known_end, closed_end FROM chains "
    "WHERE unit = ? ORDER BY began_ms, id";

Tallies tallies_from(const std::vector<store::Row>& rows) {
  Tallies tallies;
  for (const std::string_view name : tally::all) tallies.emplace(name, 0);
  for (const store::Row& row : rows) tallies[row[0].text()] = row[1].integer();
  return tallies;
}

/// The curves hold the lowest and the highest cell voltage and temperature over time.
class Curves {
 public:
  void add(const Summary& summary) {
    constexpr double centidegrees_per_degree = 100;
    cells_.add(summary.time_ms.low, summary.cells, firmware::cell_units_per_volt);
    temperature_.add(summary.time_ms.low, summary.centidegrees, centidegrees_per_degree);
  }
  void write_to(Passport& passport) const {
    passport.cells = cells_.series();
    passport.temperature = temperature_.series();
  }

 private:
  struct Band {
    std::vector<Point> low, high;

    void add(std::int64_t time_ms, const Extent& extent, double scale) {
      if (extent.empty()) return;
      low.push_back({static_cast<double>(time_ms), static_cast<double>(extent.low) / scale});
      high.push_back({static_cast<double>(time_ms), static_cast<double>(extent.high) / scale});
    }
    std::vector<reports::html::Series> series() const {
      return {{"highest", reports::html::decimated(high)}, {"lowest", reports::html::decimated(low)}};
    }
  } cells_, temperature_;
};

void add_gap(Passport& passport, std::uint32_t life, std::int64_t first, std::int64_t end) {
  if (first >= end) return;
  passport.missing += end - first;
  if (passport.gaps.size() < Passport::rows_max) passport.gaps.push_back({life, first, end - first});
}

}  // namespace

Archive::Archive(const std::filesystem::path& path, const mcu::Identity& identity, const BlockChecks& checks)
    : database_(path), keys_(database_, identity), checks_(checks) {
  database_.query("BEGIN");
}

std::map<std::uint16_t, Tallies> Archive::units() {
  std::map<std::uint16_t, Tallies> found;
  for (const store::Row& row :
       database_.query("SELECT unit FROM chains UNION SELECT unit FROM assessments")) {
    const auto unit = static_cast<std::uint16_t>(row[0].integer());
    found[unit] = tallies_of(unit);
  }
  return found;
}

bool Archive::has(std::uint16_t unit) {
  return !database_
              .query("SELECT 1 FROM chains WHERE unit = ?1 UNION SELECT 1 FROM assessments WHERE unit = ?1",
                     {unit})
              .empty();
}

Tallies Archive::totals() {
  return tallies_from(database_.query("SELECT name, sum(count) FROM tallies GROUP BY name"));
}

Tallies Archive::tallies_of(std::uint16_t unit) {
  return tallies_from(database_.query("SELECT name, count FROM tallies WHERE unit = ?", {unit}));
}

Passport Archive::passport(std::uint16_t unit) {
  Passport passport{
      .unit = unit, .authority = keys_.identity().certificate.issuer, .tallies = tallies_of(unit)};
  read_chains(passport);
  read_lists(passport);
  if (passport.count(tally::blocks) <= opened_blocks_max) draw_from_blocks(passport);
  return passport;
}

void Archive::read_chains(Passport& passport) {
  static const std::string select =
      fmt::format("SELECT {}, number FROM stretches WHERE chain = ? ORDER BY number", Summary::columns);
  Curves curves;
  for (const store::Row& chain : database_.query(chains_of_unit, {passport.unit})) {
    const Passport::Life life{static_cast<std::uint32_t>(chain[1].integer()), chain[2].integer(),
                              chain[3].integer(), chain[4].integer(),
                              chain[5].integer() != 0 && chain[5].integer() == chain[4].integer()};
    passport.lives.push_back(life);
    std::int64_t expected = life.start;
    for (const store::Row& row : database_.query(select, {chain[0]})) {
      const Summary summary = Summary::of(row);
      std::int64_t serial = row.back().integer() * static_cast<std::int64_t>(Summary::length);
      for (std::uint64_t bits = summary.seen; bits != 0; bits >>= 1, ++serial) {
        if ((bits & 1) == 0) continue;
        add_gap(passport, life.life, expected, serial);
        expected = serial + 1;
      }
      if (summary.time_ms.empty()) continue;
      passport.time_ms.include(summary.time_ms.low);
      passport.time_ms.include(summary.time_ms.high);
      curves.add(summary);
    }
    add_gap(passport, life.life, expected, life.end);
  }
  curves.write_to(passport);
}

void Archive::read_lists(Passport& passport) {
  const store::Row unit_and_limit{passport.unit, Passport::rows_max};
  for (const store::Row& row : database_.query(
           "SELECT reason, serial FROM set_aside WHERE unit = ? ORDER BY id DESC LIMIT ?", unit_and_limit)) {
    passport.set_aside.push_back({row[0].text(), row[1].integer()});
  }
  const std::vector<store::Row> chains = database_.query(chains_of_unit, {passport.unit});
  // Metadata comes again under each new key, so it is often the same as the one before.
  constexpr std::size_t metadata_read_max = 50 * Passport::rows_max;
  for (const store::Row& chain : std::vector(chains.rbegin(), chains.rend())) {
    for (const store::Row& row : database_.query("SELECT serial, time_ms, CAST(text AS TEXT) FROM metadata "
                                                 "WHERE chain = ? ORDER BY serial DESC LIMIT ?",
                                                 {chain[0], metadata_read_max})) {
      if (!passport.metadata.empty() && passport.metadata.back().text == row[2].text())
        passport.metadata.pop_back();
      if (passport.metadata.size() == Passport::rows_max) break;
      passport.metadata.push_back({row[0].integer(), row[1].integer(), row[2].text()});
    }
  }
  for (const store::Row& row :
       database_.query("SELECT kind, samples, first_ms, last_ms FROM faults WHERE unit = ? ORDER BY first_ms",
                       {passport.unit})) {
    passport.faults.push_back({row[0].text(), row[1].integer(), row[2].integer(), row[3].integer()});
  }
  for (const store::Row& row :
       database_.query("SELECT json FROM assessments WHERE unit = ? ORDER BY time_ms DESC, id DESC LIMIT ?",
                       unit_and_limit)) {
    passport.assessments.push_back(Assessment::read(Json::parse(row[0].text())));
  }
}

void Archive::draw_from_blocks(Passport& passport) {
  Curves curves;
  each_block(passport.unit, [&](const mcu::Block& block) {
    Summary alone;
    alone.include(block);
    curves.add(alone);
  });
  curves.write_to(passport);
}

void Archive::each_sealed(std::uint16_t unit, const std::function<void(const Bytes&)>& use) {
  const std::string_view select = checks_.next_blocks_query();
  for (const store::Row& chain : database_.query(chains_of_unit, {unit})) {
    store::Row place{chain[0], -1, 0, archive_rows_at_once};
    for (auto rows = database_.query(select, place); !rows.empty(); rows = database_.query(select, place)) {
      for (const store::Row& row : rows) use(row[2].blob());
      place[1] = rows.back()[0];
      place[2] = rows.back()[1];
    }
  }
}

void Archive::each_block(std::uint16_t unit, const std::function<void(const mcu::Block&)>& use) {
  each_sealed(unit, [&](const Bytes& record) {
    const auto header = firmware::SecureHeader::read(record).value_or(firmware::SecureHeader{});
    if (const auto opened = checks_.open(keys_, record, {unit, header.key_number, header.serial}))
      return use(opened->block);
    fail(errors::store_failed,
         "the stored block {} of unit {} is no longer authentic. Restore the store from a backup.",
         header.serial, unit);
  });
}

void Archive::export_csv(std::uint16_t unit, const Sink& sink) {
  sink(mcu::csv_heading());
  each_block(unit, [&](const mcu::Block& block) {
    std::string rows;
    mcu::append_csv(rows, block);
    sink(rows);
  });
}

void Archive::export_json(std::uint16_t unit, const Sink& sink) {
  const Json head = passport(unit).json();
  reports::JsonWriter json;
  json.begin_object();
  for (const std::string& key : head.keys()) json.add(key, head[key]);
  sink(json.begin_array("log").take());
  each_block(unit, [&](const mcu::Block& block) { sink(mcu::write_json(json.new_line(), block).take()); });
  sink(json.end().end().take() + '\n');
}

}  // namespace cellbench::gateway
