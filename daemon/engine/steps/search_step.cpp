#include "daemon/engine/steps/own_steps.hpp"

#include "daemon/engine/values/datum.hpp"

namespace cellbench::engine {
namespace {

std::string searched_unit(const Value& args) { return literal_datum(args["from"].text()).type.shown_unit(); }

void record_edge(StepContext& step) {
  const Value& args = step.args();
  step.metric("trials").add(0, args["trials"].number());
  for (const char* edge : {"last_pass", "first_fail"}) {
    Metric& metric = step.metric(edge);
    if (args.has(edge)) metric.add(0, literal_datum(args[edge].text()).in(searched_unit(args)));
  }
  if (!args.has("last_pass")) {
    fail(errors::no_edge, "the steps fail at the first value, {} = {}. Start the search where they pass.",
         args["variable"].text(), args["from"].text());
  }
  if (!args.has("first_fail")) step.warn("The steps pass at the last value too, so the edge lies beyond it.");
}

}  // namespace

const StepType& search_step() {
  static const StepType type{
      .name = "search",
      .arguments = {schema::text("variable"), schema::text("from"), schema::text("last_pass"),
                    schema::text("first_fail"), schema::integer("trials", {}, 0, schema::no_limit)},
      .metrics = {{"trials", "", "How many values were tried."}},
      .metrics_for =
          [](const Value& args, const bench::BenchFile*) {
            const reports::MetricTraits traits{.better = reports::Better::neither};
            return std::vector<MetricType>{{"last_pass", searched_unit(args), {}, traits},
                                           {"first_fail", searched_unit(args), {}, traits}};
          },
      .run = record_edge};
  return type;
}

}  // namespace cellbench::engine
