// The experiment of Rahman et al.: does a network's error tell a battery's own records from swapped ones?
#include "daemon/battery/network/network.hpp"
#include "daemon/battery/steps/arguments.hpp"

namespace cellbench::steps {
namespace {

using battery::Discharge;
using battery::Discharges;

Discharges discharges_of(const Value& file) {
  return battery::read_discharges(data_file_of(file), file.text());
}

struct NetworkCases {
  Discharges training, normal, replaced, relabelled;
};

NetworkCases network_cases(const Value& args) {
  NetworkCases cases{.normal = discharges_of(args["normal"]), .replaced = discharges_of(args["other"])};
  for (const Value& file : args["train"].items()) {
    const Discharges rows = discharges_of(file);
    cases.training.insert(cases.training.end(), rows.begin(), rows.end());
  }
  std::size_t count = std::min(cases.normal.size(), cases.replaced.size());
  if (args.has("rows")) count = std::min(count, args["rows"].as<std::size_t>());
  cases.normal.resize(count);
  cases.replaced.resize(count);
  cases.relabelled = cases.normal;
  for (std::size_t row = 0; row < count; ++row) cases.relabelled[row].percent = cases.replaced[row].percent;
  return cases;
}

double prediction_difference(const battery::Network& network, const NetworkCases& cases) {
  double sum = 0;
  for (std::size_t row = 0; row < cases.normal.size(); ++row) {
    const double own = network.predict(cases.normal[row]), other = network.predict(cases.replaced[row]);
    sum += std::abs(own - other) / ((own + other) / 2);
  }
  return 100 * sum / static_cast<double>(cases.normal.size());
}

void add_counting_baseline(StepContext& step, const NetworkCases& cases) {
  const auto count = [rated = step.args()["rated"].in("Ah")](const Discharge& row) {
    return row.counted_percent(rated);
  };
  for (const auto& [name, rows] :
       {std::pair("normal", &cases.normal), std::pair("relabelled", &cases.relabelled)}) {
    const auto flagged = std::ranges::count_if(*rows, [&](const Discharge& row) {
      return std::abs(row.percent - count(row)) > battery::counting_limit;
    });
    step.metric(fmt::format("counting_{}", name)).add(0, mean_percentage_error(*rows, count));
    step.metric(fmt::format("flagged_{}", name))
        .add(0, 100 * static_cast<double>(flagged) / static_cast<double>(rows->size()));
  }
}

void run_tamper_network(StepContext& step) {
  const NetworkCases cases = network_cases(step.args());
  SeededRandom random(step.bench().seed(), "network");
  double separated = 0;
  repeat(step, [&](std::uint64_t run) {
    const battery::Network network = battery::train_network(cases.training, {}, random);
    const auto score = [&](std::string_view metric, const Discharges& rows) {
      const double error =
          mean_percentage_error(rows, [&](const Discharge& row) { return network.predict(row); });
      step.metric(metric).add(run, error);
      return error;
    };
    score("training", cases.training);
    const double normal = score("normal", cases.normal), replaced = score("replaced", cases.replaced);
    separated += normal < std::min(replaced, score("relabelled", cases.relabelled)) ? 1 : 0;
    step.metric("difference").add(run, prediction_difference(network, cases));
  });
  step.metric("separated").add(0, 100 * separated / step.args()["count"].number());
  add_counting_baseline(step, cases);
  step.fact(reports::published_fact, std::vector<std::string>{"network_normal", "network_replaced",
                                                              "network_relabelled", "network_difference"});
}

}  // namespace

StepType tamper_network_step() {
  const reports::MetricTraits errors{.chart = "the network's mean error"};
  return {
      .name = "tamper_network",
      .summary = "Trains the 9-7-1 network, and scores it on honest and swapped records beside counting.",
      .arguments =
          {schema::list("train", "Tables of discharges to learn from.", schema::path(), 1, 100).required(),
           schema::path("normal", "The protected battery's table.").required(),
           schema::path("other", "The table that the attacker takes from.").required(),
           schema::quantity("rated", "The batteries' capacity.", Dimension::charge, "1 mAh").required(),
           schema::integer("rows", "Scores only this many of the first rows.", 1, schema::no_limit),
           count_argument("How many networks, each from other first weights.")},
      .metrics = {{"training", "%", "The mean error on the training rows.", errors},
                  {"normal", "%", "On the protected battery.", errors},
                  {"replaced", "%", "With its records replaced whole.", errors},
                  {"relabelled", "%", "With only the capacities replaced.", errors},
                  {"difference", "%", "Between the predictions for normal and replaced."},
                  {"separated", "%", "The networks that score both forgeries worse than normal."},
                  {"counting_normal", "%", "The mean error of counting the charge."},
                  {"counting_relabelled", "%", "The same with the capacities replaced."},
                  {"flagged_normal", "%", "The honest rows that counting flags."},
                  {"flagged_relabelled", "%", "The forged rows that it flags."}},
      .check = [](const Value& args) { network_cases(args); },
      .run = run_tamper_network};
}

}  // namespace cellbench::steps
