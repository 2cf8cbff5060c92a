// A service is one file, NAME_service.cpp, that defines `add_NAME_service`, and daemon.cpp calls it.
// Its routes pass the same gate as all others, and appear in the OpenAPI description.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "daemon/host/http/server.hpp"
#include "daemon/service/server/scheduler.hpp"

namespace cellbench::server {

using http::Request;
using http::Response;

/// Prometheus's text format.
class MetricsPage {
 public:
  using Labels = std::vector<std::pair<std::string, std::string>>;

  /// Starts a metric. `type` is "gauge" or "counter".
  MetricsPage& metric(std::string name, std::string_view type, std::string_view help);
  /// Adds a value to the metric that was last started.
  void value(double number, const Labels& labels = {});
  const std::string& text() const { return text_; }

 private:
  std::string name_;
  std::string text_;
};

/// The daemon, as services see it. It outlives them. Only `settings` and `benches` may be used off the loop.
struct Context {
  const Settings& settings;
  const std::vector<BenchPlan>& benches;
  http::Loop& loop;
  http::Server& http;
  store::Database& database;  ///< A service keeps its tables here, by Database::migrate under its own name.
  Gate& gate;
  Events& events;
  JobStore& jobs;
  Reservations& reservations;
  Scheduler& scheduler;

  Json schemas;  ///< JSON Schemas by name, for Route::takes and Route::gives.
  std::vector<std::function<void(MetricsPage&)>> metrics;

  /// Adds a route. Only one that is a GET may be open to all.
  void route(const char* method, http::Access access, http::Route route);
  /// These add a route that needs read access for GET, and run access otherwise.
  void get(http::Route added) { route("GET", http::Access::read, std::move(added)); }
  void post(http::Route added) { route("POST", http::Access::run, std::move(added)); }
  void remove(http::Route added) { route("DELETE", http::Access::run, std::move(added)); }
  /// Adds the members of a JSON object to `schemas`.
  void add_schemas(std::string_view text);
};

/// Each runs once before the daemon listens, to add routes, tables, timers and listeners.
void add_acquisition_service(Context&), add_benches_service(Context&), add_jobs_service(Context&),
    add_results_service(Context&), add_status_service(Context&), add_submission_service(Context&),
    add_web_service(Context&);

}  // namespace cellbench::server
