// The server as a whole: its description, events and metrics, and a browser's session.
#include "daemon/service/server/retention.hpp"
#include "daemon/service/server/service.hpp"
#include "hil_adapters/base/version.hpp"

namespace cellbench::server {
namespace {

/// Jobs that ended since the start, by state and verdict.
using EndedCounts = std::map<std::pair<std::string, std::string>, double>;

Json status_of(const Context& context, const Request& request) {
  return Json::object({{"version", version()},
                       {"user", request.user},
                       {"access", access_name(context.gate.access_of(request))},
                       {"queued", context.scheduler.queued()},
                       {"running", context.scheduler.running()},
                       {"problem", text_json(context.scheduler.problem())},
                       {"retention", retention_policy(context.settings)}});
}

Response status_with_cookie(const Context& context, const Request& request, const std::string& cookie) {
  Response response = Response::json(status_of(context, request));
  response.headers["Set-Cookie"] = cookie;
  return response;
}

void add_own_metrics(const Context& context, const EndedCounts& ended, MetricsPage& page) {
  page.metric("cellbench_build_info", "gauge", "The server's version.")
      .value(1, {{"version", std::string(version())}});
  page.metric("cellbench_jobs", "gauge", "Jobs that have not ended.");
  page.value(static_cast<double>(context.scheduler.queued()), {{"state", "queued"}});
  page.value(static_cast<double>(context.scheduler.running()), {{"state", "running"}});
  page.metric("cellbench_queue_held_up", "gauge", "1 while the host keeps queued jobs from starting.")
      .value(context.scheduler.problem().empty() ? 0 : 1);
  page.metric("cellbench_jobs_ended_total", "counter", "Jobs that ended since the server started.");
  for (const auto& [how, count] : ended) page.value(count, {{"state", how.first}, {"verdict", how.second}});

  const Json benches = context.scheduler.benches();
  const auto add_for_benches = [&](const char* name, const char* help, const char* member, bool when_null) {
    page.metric(name, "gauge", help);
    for (const Json& bench : benches.items())
      page.value(bench[member].is_null() == when_null ? 1 : 0, {{"bench", bench["name"].text()}});
  };
  add_for_benches("cellbench_bench_healthy", "0 while a bench is out of the pool.", "problem", true);
  add_for_benches("cellbench_bench_busy", "1 while a bench has a job.", "job", false);
  add_for_benches("cellbench_bench_reserved", "1 while a bench is reserved.", "reservation", false);

  page.metric("cellbench_http_responses_total", "counter", "Responses, by status.");
  for (const auto& [status, count] : context.http.answered()) {
    page.value(static_cast<double>(count), {{"code", std::to_string(static_cast<int>(status))}});
  }
  page.metric("cellbench_http_connections", "gauge", "Open connections.")
      .value(static_cast<double>(context.http.connection_count()));
  page.metric("cellbench_event_streams", "gauge", "Open event streams.")
      .value(static_cast<double>(context.events.stream_count()));
  std::error_code unknown;
  const std::uintmax_t room = std::filesystem::space(context.settings.state, unknown).available;
  if (!unknown)
    page.metric("cellbench_disk_free_bytes", "gauge", "Room for results.").value(static_cast<double>(room));
}

void count_ended_jobs(Context& context) {
  const auto ended = std::make_shared<EndedCounts>(
      EndedCounts{{{"finished", "pass"}, 0}, {{"finished", "fail"}, 0}, {{"finished", "error"}, 0}});
  context.events.listen([ended](std::string_view name, const Json& job) {
    if (name == "job" && !job["ended"].is_null()) ++(*ended)[{job["state"].text(), job["verdict"].text()}];
  });
  context.metrics.emplace_back(
      [&context, ended](MetricsPage& page) { add_own_metrics(context, *ended, page); });
}

}  // namespace

void add_status_service(Context& context) {
  count_ended_jobs(context);
  context.get({.path = "/v1/status",
               .name = "getStatus",
               .summary = "The server's version, queue length and retention policy, and who is asking.",
               .gives = "Status",
               .handler = [&context](const Request& request) {
                 return Response::json(status_of(context, request));
               }});
  context.get({.path = "/v1/openapi.json",
               .name = "getDescription",
               .summary = "This description.",
               .gives = "application/json",
               .handler = [&context](const Request&) {
                 const Json info = Json::object({{"title", "cellbench"}, {"version", version()}});
                 return Response::json(http::openapi(context.http.routes(), info, context.schemas));
               }});
  context.get({.path = "/v1/events",
               .name = "followAll",
               .summary = "Every bench as it is, and then every event.",
               .gives = "text/event-stream",
               .handler = [&context](const Request& request) {
                 return context.events.stream(request, {}, [&context](http::Stream& stream) {
                   const Json benches = context.scheduler.benches();
                   for (const Json& bench : benches.items())
                     stream.write(http::event_text("bench", bench.dump()));
                 });
               }});
  for (const auto& [path, name] : {std::pair("/v1/metrics", "getMetrics"), std::pair("/metrics", "scrape")}) {
    context.get({.path = path,
                 .name = name,
                 .summary = "Metrics for Prometheus.",
                 .gives = "text/plain",
                 .handler = [&context](const Request&) {
                   MetricsPage page;
                   for (const auto& add : context.metrics) add(page);
                   return Response::of("text/plain; version=0.0.4; charset=utf-8", page.text());
                 }});
  }
  context.route("POST", http::Access::read,
                {.path = "/v1/session",
                 .name = "openSession",
                 .summary = "Give a browser a cookie for 12 hours, which serves for GET requests only.",
                 .gives = "Status",
                 .handler = [&context](const Request& request) {
                   return status_with_cookie(context, request, context.gate.open_session(request));
                 }});
  context.route("DELETE", http::Access::read,
                {.path = "/v1/session",
                 .name = "closeSession",
                 .summary = "End that cookie.",
                 .gives = "Status",
                 .handler = [&context](const Request& request) {
                   return status_with_cookie(context, request, context.gate.close_session(request));
                 }});
}

}  // namespace cellbench::server
