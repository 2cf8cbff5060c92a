// Records in, passports out.

#include "daemon/service/server/acquisition.hpp"
#include "daemon/service/server/service.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::embedded {
std::string_view acquisition_schemas();
}

namespace cellbench::server {
namespace {

using AcquisitionWork = std::function<Response(Acquisition&, const Request&)>;

constexpr std::size_t assessment_body_max = std::size_t{4} << 20;
constexpr const char* passport_policy =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";

/// All of this waits for a disk, so it runs off the loop. A response's file is removed once it is open.
std::function<Response(const Request&)> off_loop(http::Loop& loop,
                                                 const std::shared_ptr<Acquisition>& acquisition,
                                                 const AcquisitionWork& work) {
  return [&loop, acquisition, work](const Request& request) {
    return Response{.work = [&loop, acquisition, work, request]() -> Response::Sequel {
      return [&loop, response = work(*acquisition, request)] {
        if (!response.file.empty()) loop.post([file = response.file] { std::filesystem::remove(file); });
        return response;
      };
    }};
  };
}

std::vector<Bytes> posted_records(const Request& request) {
  if (request.header("content-type") != "application/octet-stream")
    return gateway::read_batch(request.json());
  if (request.body.size() > gateway::record_size_max)
    fail(errors::bad_request, "a record has at most {} bytes. For a log file, use `cellbench gateway send`.",
         gateway::record_size_max);
  return {Bytes(request.body.begin(), request.body.end())};
}

Response receipts_response(const std::vector<gateway::Receipt>& receipts) {
  Json list = Json::array();
  for (const gateway::Receipt& receipt : receipts) list.add(to_hex(receipt));
  return Response::json(Json::object({{"receipts", list}}));
}

Response spool_records(Acquisition& acquisition, const Request& request) {
  const std::vector<Bytes> records = posted_records(request);
  try {
    acquisition.gateway().accept(records);
  } catch (const Error& error) {
    if (error.code() != errors::spool_full) throw;
    http::refuse(http::Status::insufficient_storage, error.code(), "{}", error.what());
  }
  return receipts_response(mapped(records, gateway::receipt_of));
}

std::uint16_t unit_in(const Request& request) {
  return static_cast<std::uint16_t>(request.integer("unit", 0, 0, UINT16_MAX));
}

std::uint16_t known_unit(gateway::Archive& archive, const Request& request) {
  const std::uint16_t unit = unit_in(request);
  if (archive.has(unit)) return unit;
  http::refuse(http::Status::not_found, errors::not_found, "nothing authentic has come from unit {}.", unit);
}

gateway::Passport asked_passport(Acquisition& acquisition, const Request& request) {
  gateway::Archive archive = acquisition.end_system().archive();
  return archive.passport(known_unit(archive, request));
}

Response list_passports(Acquisition& acquisition, const Request&) {
  Json list = Json::array();
  for (const auto& [unit, tallies] : acquisition.end_system().archive().units()) {
    Json& entry = list.add(Json::object({{"unit", unit}}));
    for (const auto& [name, count] : tallies) entry.add(name, count);
  }
  return Response::json(list);
}

Response post_assessment(Acquisition& acquisition, const Request& request) {
  const Json body = request.json();
  gateway::Assessment assessment = gateway::Assessment::read(body);
  if (body["time_ms"].is_null()) assessment.time_ms = wall_ms();
  if (assessment.source.empty()) assessment.source = request.user;
  acquisition.end_system().add_assessment(unit_in(request), assessment);
  return Response::json(assessment.json(), http::Status::created);
}

AcquisitionWork log_export(const std::filesystem::path& folder, const std::string& format) {
  return [folder, format](Acquisition& acquisition, const Request& request) {
    gateway::Archive archive = acquisition.end_system().archive();
    const std::uint16_t unit = known_unit(archive, request);
    Response response = Response::of(format == "csv" ? "text/csv; charset=utf-8" : "application/json", "");
    response.headers["Content-Disposition"] =
        fmt::format(R"(attachment; filename="unit-{}.{}")", unit, format);
    std::error_code unwritable;  // Opening the file tells.
    std::filesystem::create_directory(folder, unwritable);
    response.file = folder / new_secret();
    AtomicFile file(response.file, 0600);
    const auto sink = [&](std::string_view text) { file.write(text); };
    format == "csv" ? archive.export_csv(unit, sink) : archive.export_json(unit, sink);
    file.commit();
    return response;
  };
}

Response passport_response(std::string html) {
  Response response = Response::of("text/html; charset=utf-8", std::move(html));
  response.headers["Content-Security-Policy"] = passport_policy;
  return response;
}

void add_acquisition_metrics(MetricsPage& page, const Json& status) {
  if (const Json& spool = status["gateway"]; !spool.is_null()) {
    page.metric("cellbench_spooled_records", "gauge", "Records that the end system has yet to confirm.")
        .value(spool["spooled"].number());
  }
  if (status["end_system"].is_null()) return;
  page.metric("cellbench_end_system", "gauge", "What the end system has stored, dropped and set aside.");
  for (const std::string_view name : gateway::tally::all)
    page.value(status["end_system"][name].number(), {{"kind", std::string(name)}});
}

}  // namespace

void add_acquisition_service(Context& context) {
  const auto acquisition = std::make_shared<Acquisition>(context.settings);
  const std::filesystem::path exports = context.settings.state / "exports";
  std::error_code absent;
  std::filesystem::remove_all(exports, absent);
  context.add_schemas(embedded::acquisition_schemas());
  context.metrics.emplace_back(
      [acquisition](MetricsPage& page) { add_acquisition_metrics(page, acquisition->status()); });

  const auto add = [&](http::Route route, const AcquisitionWork& work) {
    if (route.path.find("{unit}") != std::string::npos)
      route.parameters = {{"unit", "integer", "The controller's number."}};
    route.handler = off_loop(context.loop, acquisition, work);
    route.takes.empty() ? context.get(std::move(route)) : context.post(std::move(route));
  };
  add({.path = "/v1/acquisition",
       .name = "getAcquisition",
       .summary = "The state of the gateway and of the end system.",
       .gives = "Acquisition"},
      [](Acquisition& own, const Request&) { return Response::json(own.status()); });
  add({.path = "/v1/gateway/records",
       .name = "spoolRecords",
       .summary = "Gives records to the gateway: all or, with 507 if its spool is full, none.",
       .takes = "Records",
       .gives = "Receipts",
       .body_max = gateway::batch_body_max},
      spool_records);
  add({.path = "/v1/records",
       .name = "pushRecords",
       .summary = "Gives records to the end system. Keep each one for which it returns no receipt.",
       .takes = "Records",
       .gives = "Receipts",
       .body_max = gateway::batch_body_max},
      [](Acquisition& own, const Request& request) {
        return receipts_response(own.end_system().take(posted_records(request)));
      });
  add({.path = "/v1/passports",
       .name = "listPassports",
       .summary = "The batteries that the end system knows.",
       .gives = "Passports"},
      list_passports);
  add({.path = "/v1/passports/{unit}",
       .name = "getPassport",
       .summary = "A battery's passport, without its samples.",
       .gives = "Passport"},
      [](Acquisition& own, const Request& request) {
        return Response::json(asked_passport(own, request).json());
      });
  add({.path = "/v1/passports/{unit}/log.json",
       .name = "exportPassport",
       .summary = "The same, with every block in order under `log`.",
       .gives = "Passport"},
      log_export(exports, "json"));
  add({.path = "/v1/passports/{unit}/log.csv",
       .name = "exportSamples",
       .summary = "A row for each of its samples.",
       .gives = "text/csv"},
      log_export(exports, "csv"));
  add({.path = "/v1/passports/{unit}/assessments",
       .name = "addAssessment",
       .summary = "Adds a judgement of the battery's health to its passport.",
       .takes = "Assessment",
       .gives = "Assessment",
       .creates = true,
       .body_max = assessment_body_max},
      post_assessment);
  add({.path = "/passports"}, [](Acquisition& own, const Request&) {
    gateway::Archive archive = own.end_system().archive();
    return passport_response(gateway::passports_page(archive.units(), archive.totals()));
  });
  add({.path = "/passports/{unit}"}, [](Acquisition& own, const Request& request) {
    return passport_response(gateway::passport_page(asked_passport(own, request), true));
  });
}

}  // namespace cellbench::server
