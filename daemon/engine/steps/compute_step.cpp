#include "daemon/engine/steps/own_steps.hpp"

#include <fmt/core.h>

#include <array>
#include <string>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/values/formula.hpp"

namespace cellbench::engine {
namespace {

const Formula& formula_of(const Value& entry) {
  if (!entry.node().formula)
    entry.fail("compute takes names with an expression each, as in 'error: a.x - b.x'.");
  return *entry.node().formula;
}

bool gives_text(const Value& entry) { return formula_of(entry).result().type.sort == DatumType::Sort::text; }

void check_computed_names(const Value& args) {
  constexpr std::array taken{"duration", "floor", "usb_round_trips", "repeat_time", "passed", "start"};
  if (args["values"].items().empty())
    args.fail("there is nothing to compute. Write 'compute: {name: expression}'.");
  for (const Value& entry : args["values"].items()) {
    if (is_plain_name(entry.key()) && !find_word(taken, entry.key())) continue;
    entry.node().key_position.fail(fmt::format("{} cannot name a value. {}", quote(entry.key()),
                                               is_plain_name(entry.key())
                                                   ? "Every step has one of that name."
                                                   : "Use letters, digits and _, a letter first."));
  }
}

std::vector<MetricType> computed_metrics(const Value& args, const bench::BenchFile*) {
  check_computed_names(args);
  std::vector<MetricType> metrics;
  for (const Value& entry : args["values"].items()) {
    if (gives_text(entry)) continue;
    const DatumType& type = formula_of(entry).result().type;
    metrics.push_back(
        {entry.key(), type.sort == DatumType::Sort::unknown ? unknown_unit : type.shown_unit()});
  }
  return metrics;
}

std::vector<std::string> computed_facts(const Value& args) {
  std::vector<std::string> facts;
  for (const Value& entry : args["values"].items()) {
    if (gives_text(entry)) facts.push_back(entry.key());
  }
  return facts;
}

/// So cold a result is most often a difference that was written with a temperature in K.
void warn_if_too_cold(StepContext& step, const std::string& name, const Datum& value) {
  constexpr double plausible_celsius_min = -200;
  if (value.type.sort != DatumType::Sort::temperature || value.number >= plausible_celsius_min) return;
  step.warn(
      fmt::format("{} is a temperature of {:g} degC. A value in K after + or - is a difference, so the "
                  "result stays a temperature. To get a difference, subtract a temperature in degC.",
                  name, value.number));
}

void record_computed(StepContext& step) {
  for (const Value& entry : step.args()["values"].items()) {
    const Formula& formula = formula_of(entry);
    for (const Datum& value : formula.results) {
      if (gives_text(entry)) {
        step.fact(value.tag.empty() ? entry.key() : entry.key() + "_" + value.tag, value.text);
        continue;
      }
      warn_if_too_cold(step, entry.key(), value);
      step.set_tag(value.tag);
      step.metric(entry.key()).add(0, value.in(formula.result().type.shown_unit()), value.marks.quality);
    }
  }
}

}  // namespace

StepType compute_step() {
  return {.name = compute_name,
          .summary = "Computes values from parameters and earlier results, and records each as a metric.",
          .arguments = {schema::map("values",
                                    "Names with their expressions. Write them straight after `compute:`.",
                                    schema::anything())
                            .required()},
          .metrics_for = computed_metrics,
          .facts_for = computed_facts,
          .run = record_computed};
}

}  // namespace cellbench::engine
