// Taking jobs in.

#include <csignal>

#include "daemon/engine/files/checkpoint.hpp"
#include "daemon/service/server/scenario_library.hpp"
#include "daemon/service/server/service.hpp"
#include "daemon/service/server/submission.hpp"

namespace cellbench::server {
namespace {

constexpr std::size_t submitted_name_max = 256;
constexpr std::size_t submitted_requirements_max = 64;

std::string idempotency_key(const Request& request) {
  std::string key = request.header("idempotency-key");
  if (key.size() > submitted_name_max)
    fail(errors::bad_request, "an Idempotency-Key has at most {} bytes.", submitted_name_max);
  return key;
}

std::string default_job_name(const std::vector<engine::Scenario>& scenarios) {
  const std::string first = scenarios.front().name.substr(0, submitted_name_max);
  return scenarios.size() == 1 ? first : fmt::format("{} and {} more", first, scenarios.size() - 1);
}

/// All that a submission can be checked for without the daemon's state, and so off its loop.
struct CheckedJob {
  Job job;
  std::string spec;
};

using ReservedBenches = std::map<std::int64_t, std::string>;

CheckedJob check_submission(const Context& context, ScenarioLibrary& library, const Request& request,
                            const ReservedBenches& reserved) {
  const Json body = request.json();
  JobSpec spec = JobSpec::read(body, {"shipped", "name", "priority", "bench", "requires", "reservation",
                                      "queue_timeout_ms", "run_timeout_ms", "lease_ms"});
  const http::Members members(body, {body.keys().begin(), body.keys().end()});
  for (const std::string& path : members.texts("shipped", engine::bundle_files_max, submitted_name_max))
    library.add_to(spec, path);

  Job job{.name = members.text("name", submitted_name_max),
          .user = request.user,
          .priority = members.integer("priority", 0, -priority_max, priority_max),
          .reservation = members.integer("reservation", 0, 1, INT64_MAX),
          .queue_timeout_ms = members.integer("queue_timeout_ms", context.settings.queue_timeout / 1ms, 0,
                                              time_limit_max / 1ms),
          .run_timeout_ms =
              members.integer("run_timeout_ms", context.settings.run_timeout / 1ms, 0, time_limit_max / 1ms),
          .lease_ms = members.integer("lease_ms", 0, 0, time_limit_max / 1ms),
          .key = idempotency_key(request),
          .digest = sha256_hex(request.body)};
  std::string bench = members.text("bench", submitted_name_max);
  if (const auto found = reserved.find(job.reservation); found != reserved.end()) {
    if (!bench.empty() && bench != found->second)
      fail(errors::bad_request, "that reservation is for {}, not {}.", found->second, bench);
    bench = found->second;
  }
  const engine::ReadingCheckpoint checkpoint(
      [&request, deadline = steady_now() + context.settings.check_timeout] {
        request.abandoned->check();
        if (steady_now() > deadline) throw Stopped{SIGALRM};
      });
  const std::vector<engine::Scenario> scenarios = spec.load(*context.settings.catalogue);
  job.candidates = fitting_benches(context.benches, scenarios, bench,
                                   members.texts("requires", submitted_requirements_max, submitted_name_max));
  if (job.name.empty()) job.name = default_job_name(scenarios);
  return {job, spec.json().dump()};
}

[[noreturn]] void refuse_unchecked(const Settings& settings, const Stopped& stopped) {
  if (stopped.signal != SIGALRM) {
    http::refuse(
        http::Status::unavailable, errors::server_stopped,
        "the job was not taken, since the server is stopping or the client had ended the connection.");
  }
  http::refuse(
      http::Status::unprocessable, errors::check_timeout,
      "the job's files were not checked within {:g} s. Split its sweeps over several jobs, or raise the "
      "server's --check-timeout.",
      to_seconds(settings.check_timeout));
}

Response accept_job(Context& context, const CheckedJob& checked) {
  const Job& job = checked.job;
  if (const std::optional<Job> earlier = context.jobs.find_by_key(job.user, job.key)) {
    if (earlier->digest == job.digest) return Response::json(earlier->json());
    http::refuse(http::Status::unprocessable, errors::key_reused,
                 "job {} was submitted with the same key and other content. Use a new key.", earlier->id);
  }
  if (job.reservation != 0 && context.reservations.at(job.reservation).user != job.user) {
    http::refuse(http::Status::forbidden, errors::forbidden, "reservation {} belongs to {}.", job.reservation,
                 context.reservations.at(job.reservation).user);
  }
  try {
    return Response::json(context.scheduler.submit(job, checked.spec).json(), http::Status::created);
  } catch (const Error& error) {
    if (error.code() != errors::store_full) throw;
    http::refuse(http::Status::insufficient_storage, error.code(), "{}", error.what());
  }
}

}  // namespace

void add_submission_service(Context& context) {
  const auto library =
      std::make_shared<ScenarioLibrary>(*context.settings.catalogue, context.settings.scenarios);
  context.post(
      {.path = "/v1/jobs",
       .name = "submitJob",
       .summary =
           "Check scenarios and queue them as one job. A repeat with the same key gives that job, and 200.",
       .parameters = {{"Idempotency-Key", "string", "Unique among this user's stored jobs.", true}},
       .takes = "Submission",
       .gives = "Job",
       .creates = true,
       .body_max = submission_bytes_max,
       .handler = [&context, library](const Request& request) {
         ReservedBenches reserved;
         for (const auto& [id, reservation] : context.reservations.all()) reserved[id] = reservation.bench;
         return Response{.work = [&context, library, request, reserved]() -> Response::Sequel {
           try {
             return [&context, checked = check_submission(context, *library, request, reserved)] {
               return accept_job(context, checked);
             };
           } catch (const Stopped& stopped) {
             refuse_unchecked(context.settings, stopped);
           }
         }};
       }});
  context.get({.path = "/v1/scenarios",
               .name = "listScenarios",
               .summary = "The scenarios that the server offers, for a submission's `shipped`.",
               .gives = "Scenarios",
               .handler = [library](const Request&) {
                 return Response{.work = [library]() -> Response::Sequel {
                   return [list = library->list()] { return Response::json(list); };
                 }};
               }});
}

}  // namespace cellbench::server
