// Listing, following and cancelling jobs.
#include "daemon/service/server/service.hpp"
#include "daemon/service/server/submission.hpp"

namespace cellbench::server {
namespace {

Response list_jobs(const Context& context, const Request& request) {
  JobQuery query{.before = request.integer("before", INT64_MAX, 1),
                 .limit = request.integer("limit", JobQuery().limit, 1, listed_jobs_max),
                 .verdict = request.parameter("verdict"),
                 .bench = request.parameter("bench"),
                 .source = request.parameter("source"),
                 .search = request.parameter("search")};
  if (request.parameters.contains("state")) query.state = parse_job_state(request.parameter("state"));
  Json list = Json::array();
  for (const Job& job : context.jobs.list(query)) list.add(job.json());
  return Response::json(list);
}

Response job_events(Context& context, const Request& request, bool holds) {
  const Job job = context.scheduler.job(request.integer("id"));
  return context.events.stream(request, {Topic::Kind::job, job.id},
                               [&context, job, holds](http::Stream& stream) {
                                 stream.write(http::event_text("job", job.json().dump()));
                                 if (job.ended()) stream.end();
                                 if (holds) context.scheduler.hold(job.id, stream);
                               });
}

Response cancel_job(Context& context, const Request& request) {
  const JobId id = request.integer("id");
  const Json body = request.json();
  context.scheduler.stop(
      id,
      Outcome::cut_short(JobState::cancelled, errors::job_cancelled, request.user + " cancelled the job."),
      http::Members(body, {"force"}).flag("force"));
  return Response::json(context.scheduler.job(id).json());
}

}  // namespace

void add_jobs_service(Context& context) {
  const http::Parameter id{"id", "integer", "The job."};
  context.get(
      {.path = "/v1/jobs",
       .name = "listJobs",
       .summary = "Jobs, the newest first.",
       .parameters = {{"state", "string", "Only those in this state."},
                      {"verdict", "string", "Only those with this verdict."},
                      {"bench", "string", "Only those that this bench took."},
                      {"source", "string", "Only those with results from this source, such as hardware."},
                      {"search", "string", "Only those with this text in their name or user."},
                      {"before", "integer", "Only those with a lower id, for the next page."},
                      {"limit", "integer", "At most this many: 1 to 1000, by default 100."}},
       .gives = "Jobs",
       .handler = [&context](const Request& request) { return list_jobs(context, request); }});
  context.get({.path = "/v1/jobs/{id}",
               .name = "getJob",
               .summary = "One job.",
               .parameters = {id},
               .gives = "Job",
               .handler = [&context](const Request& request) {
                 return Response::json(context.scheduler.job(request.integer("id")).json());
               }});
  context.get(
      {.path = "/v1/jobs/{id}/events",
       .name = "followJob",
       .summary = "The job as it is, its recent events, and then each new one until it ends.",
       .parameters = {id},
       .gives = "text/event-stream",
       .handler = [&context](const Request& request) { return job_events(context, request, false); }});
  context.post(
      {.path = "/v1/jobs/{id}/hold",
       .name = "holdJob",
       .summary = "The same events. A job with a lease now lasts as long as this connection.",
       .parameters = {id},
       .gives = "text/event-stream",
       .handler = [&context](const Request& request) { return job_events(context, request, true); }});
  context.post({.path = "/v1/jobs/{id}/renew",
                .name = "renewJob",
                .summary = "Start the job's lease anew.",
                .parameters = {id},
                .gives = "Job",
                .handler = [&context](const Request& request) {
                  context.scheduler.renew(request.integer("id"));
                  return Response::json(context.scheduler.job(request.integer("id")).json());
                }});
  context.post({.path = "/v1/jobs/{id}/cancel",
                .name = "cancelJob",
                .summary = "Cancel the job. A running one stays so until its teardown is done; one that "
                           "has ended is unchanged.",
                .parameters = {id},
                .takes = "Cancellation",
                .gives = "Job",
                .handler = [&context](const Request& request) { return cancel_job(context, request); }});
}

}  // namespace cellbench::server
