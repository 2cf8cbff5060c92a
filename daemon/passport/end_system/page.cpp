#include "daemon/host/http/message.hpp"
#include "daemon/passport/end_system/passport.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "reports/text.hpp"

namespace cellbench::gateway {
namespace {

using reports::markup_text;
using PageRow = std::vector<std::string>;

/// The cells are text. Nothing without rows.
std::string table_html(const PageRow& heading, const std::vector<PageRow>& rows) {
  if (rows.empty()) return {};
  std::string html = "<div class=scroll><table><tr>";
  for (const std::string& title : heading) html += fmt::format("<th class=text>{}", title);
  for (const PageRow& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += fmt::format("<td class=text>{}", markup_text(cell));
  }
  html += "</table></div>";
  if (rows.size() >= Passport::rows_max) html += "<p><small>No more are listed.</small>";
  return html;
}

std::string section_html(std::string_view id, std::string_view title, const std::string& body,
                         std::string_view none) {
  return fmt::format("<section id={}><h2>{}</h2>{}</section>\n", id, title,
                     body.empty() ? fmt::format("<p>{}", none) : body);
}

/// Lines of NAME=VALUE, by name. Any other line is a name without a value.
std::map<std::string, std::string> metadata_entries(std::string_view text) {
  std::map<std::string, std::string> entries;
  for (const std::string_view line : http::split(text, '\n')) {
    const std::size_t sign = line.find('=');
    if (!line.empty())
      entries[std::string(line.substr(0, sign))] =
          sign == std::string_view::npos ? "" : line.substr(sign + 1);
  }
  return entries;
}

std::string identity_html(const Passport& passport) {
  std::vector<PageRow> rows{{"Unit", std::to_string(passport.unit)},
                            {"Certified by authority", fmt::format("{:08X}", passport.authority)}};
  if (passport.lives.empty()) rows.pop_back();
  if (!passport.time_ms.empty())
    rows.push_back({"Logged", date_text(passport.time_ms.low) + " to " + date_text(passport.time_ms.high)});
  if (!passport.metadata.empty()) {
    for (const auto& [name, value] : metadata_entries(passport.metadata[0].text))
      rows.push_back({name, value});
  }
  return table_html({"Name", "Value"}, rows);
}

std::string changes_html(const Passport& passport) {
  std::vector<PageRow> rows;
  for (std::size_t index = 0; index < passport.metadata.size() && rows.size() < Passport::rows_max; ++index) {
    const Passport::Metadata& change = passport.metadata[index];
    auto before =
        metadata_entries(index + 1 < passport.metadata.size() ? passport.metadata[index + 1].text : "");
    const auto add = [&](const std::string& name, const std::string& from, const std::string& to) {
      rows.push_back({date_text(change.time_ms), std::to_string(change.serial), name, from, to});
    };
    for (const auto& [name, value] : metadata_entries(change.text)) {
      const auto old = before.extract(name);
      if (!old || old.mapped() != value) add(name, old ? old.mapped() : "", value);
    }
    for (const auto& [name, value] : before) add(name, value, "");
  }
  return table_html({"Time", "Block", "Name", "From", "To"}, rows);
}

std::string assessments_html(const Passport& passport) {
  if (passport.assessments.empty()) return {};
  const auto health = [](const Assessment& each) {
    return each.health_percent ? fmt::format("{:.1f} %", *each.health_percent) : "unknown";
  };
  const Assessment& latest = passport.assessments[0];
  std::string html = fmt::format(
      "<p><span class=badge>{}</span> State of health: {}. <small>From {}, at {}.</small><ul>",
      markup_text(latest.verdict), health(latest), markup_text(latest.source), date_text(latest.time_ms));
  for (const std::string& reason : latest.reasons) html += "<li>" + markup_text(reason);
  std::vector<reports::html::Point> points;
  points.reserve(latest.capacities.size());
  for (const double capacity : latest.capacities)
    points.push_back({static_cast<double>(points.size() + 1), capacity});
  html += "</ul>" + reports::html::line_chart({.kind = "capacity",
                                               .title = "Capacity (% of rated)",
                                               .x_label = "full discharge",
                                               .series = {{"capacity", reports::html::decimated(points)}}});
  std::vector<PageRow> earlier;
  for (const Assessment& each : std::span(passport.assessments).subspan(1))
    earlier.push_back({date_text(each.time_ms), each.verdict, health(each), each.source});
  return html + table_html({"Earlier", "Verdict", "State of health", "Source"}, earlier);
}

std::string curves_html(const Passport& passport) {
  if (passport.time_ms.empty()) return {};
  using Unit = std::pair<const char*, double>;
  const auto start = static_cast<double>(passport.time_ms.low);
  Unit unit{"seconds", 1e3};
  for (const Unit& larger : {Unit{"minutes", 60e3}, Unit{"hours", 3600e3}, Unit{"days", 86400e3}}) {
    if (static_cast<double>(passport.time_ms.high) - start > 3 * larger.second) unit = larger;
  }
  const auto chart = [&](std::string kind, std::string title, std::vector<reports::html::Series> series) {
    for (reports::html::Series& each : series) {
      for (reports::html::Point& point : each.points) point.x = (point.x - start) / unit.second;
    }
    return reports::html::line_chart(
        {.kind = std::move(kind),
         .title = std::move(title),
         .x_label = fmt::format("{} since {}", unit.first, date_text(passport.time_ms.low)),
         .series = std::move(series)});
  };
  return fmt::format("<div class=charts>{}{}</div>", chart("cells", "Cell voltages (V)", passport.cells),
                     chart("temperature", "Temperature (degC)", passport.temperature));
}

std::string faults_html(const Passport& passport) {
  const auto rows = mapped(passport.faults, [](const Passport::Fault& fault) -> PageRow {
    return {fault.kind, std::to_string(fault.samples), date_text(fault.first_ms), date_text(fault.last_ms)};
  });
  return table_html({"Fault", "Samples", "First", "Last"}, rows);
}

std::string chain_html(const Passport& passport) {
  std::vector<PageRow> lives;
  for (const Passport::Life& life :
       std::span(passport.lives).first(std::min(passport.lives.size(), Passport::rows_max))) {
    lives.push_back({fmt::format("{:08X}", life.life), date_text(life.began_ms),
                     life.end > life.start ? fmt::format("{} to {}", life.start, life.end - 1) : "none",
                     life.closed ? "closed" : "open: later blocks may exist"});
  }
  const auto gaps = mapped(passport.gaps, [](const Passport::Gap& gap) -> PageRow {
    return {fmt::format("{} to {}", gap.first, gap.first + gap.count - 1), fmt::format("{:08X}", gap.life)};
  });
  const auto refused = mapped(passport.set_aside, [](const Passport::SetAside& each) -> PageRow {
    return {each.reason, fmt::format("block {}", each.serial)};
  });
  return fmt::format(
             "<p>{} authentic blocks with {} samples; {} missing. Duplicates dropped: {}. "
             "Late, and put in place: {}.",
             passport.count(tally::blocks), passport.count(tally::samples), passport.missing,
             passport.count(tally::duplicates), passport.count(tally::late)) +
         table_html({"Life", "Began", "Blocks", "Log"}, lives) +
         table_html({"Missing blocks", "Life"}, gaps) + table_html({"Set aside as", "Claims to be"}, refused);
}

}  // namespace

std::string passport_page(const Passport& passport, bool linked, std::string_view notice) {
  const std::string title = fmt::format("Battery passport of unit {}", passport.unit);
  std::string body = fmt::format("<h1>{} <span id=state class=\"badge {}\">chain {}</span></h1>", title,
                                 passport.chain_state() == "intact" ? "pass" : "marginal",
                                 passport.missing != 0 ? "has gaps" : passport.chain_state());
  if (!notice.empty()) body += "<p class=notice>" + markup_text(notice);
  if (linked) {
    body += fmt::format(
        R"(<p><a href="/passports">All batteries</a> | Export as <a href="/v1/passports/{0}/log.json">JSON</a>)"
        R"( or <a href="/v1/passports/{0}/log.csv">CSV</a>)",
        passport.unit);
  }
  if (const std::int64_t forged = passport.count(tally::forged); forged != 0) {
    body += fmt::format(
        "<p id=forged class=failure>{} forged record(s) came in this unit's name. "
        "Nothing below comes from them.",
        forged);
  }
  if (const std::int64_t unknown = passport.count(tally::unknown_key); unknown != 0)
    body += fmt::format(
        "<p class=notice>{} record(s) in this unit's name are under a key that is not known here.", unknown);
  if (const std::int64_t conflicting = passport.count(tally::conflicting); conflicting != 0) {
    body += fmt::format(
        "<p class=failure>{} authentic block(s) reuse the serial of another, and were set aside. "
        "The controller may have been cloned, or its counters put back.",
        conflicting);
  }
  body += section_html("identity", "Identity", identity_html(passport), "");
  body += section_html("assessment", "Health and second life", assessments_html(passport), "Not assessed.");
  body += section_html("curves", "Cells and temperature", curves_html(passport), "No samples.");
  body += section_html("faults", "Faults", faults_html(passport), "None logged.");
  body += section_html("changes", "Metadata changes", changes_html(passport), "No metadata.");
  body += section_html("chain", "Chain", chain_html(passport), "");
  return reports::html::page(title, body);
}

std::string passports_page(const std::map<std::uint16_t, Tallies>& units, const Tallies& totals) {
  std::string body = "<h1>Battery passports</h1><div class=scroll><table><tr><th>Battery";
  for (const std::string_view name : tally::all) body += fmt::format("<th>{}", name);
  const auto add_counts = [&](const Tallies& tallies) {
    for (const std::string_view name : tally::all) body += fmt::format("<td>{}", tallies.find(name)->second);
  };
  for (const auto& [unit, tallies] : units) {
    body += fmt::format(R"(<tr><td><a href="/passports/{0}">Unit {0}</a>)", unit);
    add_counts(tallies);
  }
  body += "<tr><td>All that came";
  add_counts(totals);
  return reports::html::page("Battery passports", body + "</table></div>");
}

}  // namespace cellbench::gateway
