// A job's files, and a metric's trend across jobs.
#include "daemon/service/server/service.hpp"

namespace cellbench::server {
namespace {

constexpr std::int64_t trend_points_default = 200;
constexpr std::int64_t trend_rows_max = 1000;
/// A report shows what a scenario said. The sandbox gives it an origin of its own, away from the page's
/// token.
constexpr const char* report_policy =
    "sandbox allow-scripts; default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "img-src data:; frame-ancestors 'self'";

/// Sizes by name.
std::map<std::string, std::uintmax_t> result_files_of(const Context& context, const Request& request) {
  std::map<std::string, std::uintmax_t> files;
  std::error_code absent;
  const Job job = context.scheduler.job(request.integer("id"));
  const JobFolder folder = JobFolder::of(context.settings.folder_of(job.id), job);
  if (job.started_ms == 0 || folder.is_foreign()) return files;
  const std::filesystem::directory_iterator entries(folder.path, absent);
  http::refuse_if_exhausted(absent.value());
  for (const auto& entry : entries) {
    if (std::filesystem::is_regular_file(entry.symlink_status(absent)) &&
        entry.path().extension() != ".partial" && entry.path().filename() != JobFolder::mark_name) {
      files[entry.path().filename().string()] = entry.file_size(absent);
    }
  }
  return files;
}

std::string media_type_of(const std::filesystem::path& name) {
  static const std::map<std::string, std::string> types{
      {".html", "text/html; charset=utf-8"}, {".json", "application/json"},
      {".csv", "text/csv; charset=utf-8"},   {".xml", "application/xml"},
      {".md", "text/plain; charset=utf-8"},  {".log", "text/plain; charset=utf-8"}};
  const auto found = types.find(name.extension().string());
  return found == types.end() ? "application/octet-stream" : found->second;
}

Response result_file(const Context& context, const Request& request) {
  const std::string name = request.parameter("name");
  if (!result_files_of(context, request).contains(name)) {
    http::refuse(http::Status::not_found, errors::not_found, "the job has no such file.");
  }
  Response response = Response::of(media_type_of(name), "");
  response.file = context.settings.folder_of(request.integer("id")) / name;
  if (name.ends_with(".html")) response.headers["Content-Security-Policy"] = report_policy;
  return response;
}

Json series_json(const store::Row& row) {
  return Json::object({{"id", row[0].integer()},
                       {"scenario", row[1].text()},
                       {"step", row[2].text()},
                       {"metric", row[3].text()},
                       {"unit", row[4].text()}});
}

Response list_trends(const Context& context, const Request& request) {
  Json list = Json::array();
  for (const store::Row& row :
       context.database.query("SELECT id, scenario, step, metric, unit FROM series WHERE id > ? AND ? IN "
                              "('', scenario) ORDER BY id LIMIT ?",
                              {request.integer("after"), request.parameter("scenario"), trend_rows_max})) {
    list.add(series_json(row));
  }
  return Response::json(list);
}

Response trend_of(const Context& context, const Request& request) {
  const std::int64_t id = request.integer("id");
  const auto series =
      context.database.query("SELECT id, scenario, step, metric, unit FROM series WHERE id = ?", {id});
  if (series.empty()) http::refuse(http::Status::not_found, errors::not_found, "there is no such trend.");
  const std::vector<store::Row> rows = context.database.query(
      "SELECT summary, job, ended_ms, bench, source, verdict FROM figures CROSS JOIN jobs ON jobs.id = job "
      "WHERE series = ? AND ? IN ('', bench) AND ? IN ('', source) ORDER BY job DESC LIMIT ?",
      {id, request.parameter("bench"), request.parameter("source"),
       request.integer("limit", trend_points_default, 1, trend_rows_max)});
  Json trend = series_json(series[0]);
  Json& points = trend.add("points", Json::array());
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
    Json& point = points.add(Json::parse(row->at(0).text()));
    point.add("job", row->at(1).integer());
    point.add("ended", time_json(row->at(2).integer()));
    point.add("bench", row->at(3).text());
    point.add("source", row->at(4).text());
    point.add("verdict", row->at(5).text());
  }
  return Response::json(trend);
}

}  // namespace

void add_results_service(Context& context) {
  const http::Parameter id{"id", "integer", "The job."};
  context.get({.path = "/v1/jobs/{id}/files",
               .name = "listFiles",
               .summary = "The files of the job's result folder. They are whole once the job has ended.",
               .parameters = {id},
               .gives = "Files",
               .handler = [&context](const Request& request) {
                 Json list = Json::array();
                 for (const auto& [name, size] : result_files_of(context, request))
                   list.add(Json::object({{"name", name}, {"size", size}}));
                 return Response::json(list);
               }});
  context.get({.path = "/v1/jobs/{id}/files/{name}",
               .name = "getFile",
               .summary = "One of those files.",
               .parameters = {id, {"name", "string", "Such as report.html."}},
               .gives = "*/*",
               .handler = [&context](const Request& request) { return result_file(context, request); }});
  context.get({.path = "/v1/trends",
               .name = "listTrends",
               .summary = "Up to 1000 of the metrics that stored jobs have reported, by rising id.",
               .parameters = {{"scenario", "string", "Only this scenario's."},
                              {"after", "integer", "Only those with a higher id, for the next page."}},
               .gives = "Trends",
               .handler = [&context](const Request& request) { return list_trends(context, request); }});
  context.get({.path = "/v1/trends/{id}",
               .name = "getTrend",
               .summary = "One metric's statistics in the newest jobs that have it, the oldest first.",
               .parameters = {{"id", "integer", "The trend."},
                              {"bench", "string", "Only from this bench."},
                              {"source", "string", "Only from this source, such as hardware."},
                              {"limit", "integer", "At most this many jobs: 1 to 1000, by default 200."}},
               .gives = "Trend",
               .handler = [&context](const Request& request) { return trend_of(context, request); }});
}

}  // namespace cellbench::server
