#include "daemon/engine/scenario/language.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/values/formula.hpp"

namespace cellbench::engine {
namespace {

MetricType limited_metric(const Node& entry, std::string_view name, const Step& step, bool repeated) {
  if (same_word(name, repeat_time_metric().name)) {
    if (repeated) return repeat_time_metric();
    entry.key_position.fail("only a step with 'repeat' beside it has a repeat_time. Use 'duration'.");
  }
  const std::vector<MetricType> metrics = metrics_of(step);
  if (const MetricType* metric = find_word(metrics, name, &MetricType::name)) return *metric;
  const std::vector<std::string> names = mapped(metrics, &MetricType::name);
  entry.key_position.fail(fmt::format("{} has no metric {}. {}", step.type->name, quote(name),
                                      suggestion(name, names, "metrics")));
}

void check_marginal_band(const reports::Limit& limit, const Value& bounds) {
  const auto check_inside = [&](std::string_view key, std::optional<double> bound) {
    if (bound && (*bound < limit.min.value_or(*bound) || *bound > limit.max.value_or(*bound))) {
      bounds[key].fail(fmt::format("{} lies outside min and max, where a value fails. Move it inside.", key));
    }
  };
  check_inside("marginal_min", limit.marginal_min);
  check_inside("marginal_max", limit.marginal_max);
  if (limit.marginal_min && limit.marginal_max && *limit.marginal_min > *limit.marginal_max) {
    bounds.fail("marginal_min is above marginal_max, so every value would be marginal. Swap them.");
  }
}

Schema timeout_key(std::string name, std::string help) {
  return schema::quantity(std::move(name), std::move(help), Dimension::time, "1 us", "365 d");
}

Schema background_key() {
  return schema::anything("background",
                          "Instruments to sample meanwhile, as in [{device: dmm, value: voltage}].");
}

Schema repeat_key() {
  constexpr std::int64_t repeats_max = 100'000'000;
  return schema::one_of(
      "repeat", "How many times, or for how long.",
      {schema::integer({}, {}, 1, repeats_max), schema::quantity({}, {}, Dimension::time, "1 ms", "365 d")});
}

/// What a scenario and an included file have in common.
std::vector<Schema> file_keys() {
  return {
      schema::integer("version", "The version of the scenario language.", 1, language_version),
      schema::text("name", "What reports call the scenario. The default is the file's name."),
      schema::text("description", "What the scenario is for."),
      schema::anything("params", "Parameters and their values, for \"${name}\" and --set."),
      schema::list("requires", "Capabilities without which a bench skips the scenario.", schema::text()),
      schema::anything("steps", "What to do, in order."),
      schema::text("$schema", "For editors; it has no effect."),
  };
}

/// These keys stand beside a step and beside a block.
std::vector<Schema> with_flow_keys(std::vector<Schema> keys, const char* on_failure) {
  keys.insert(keys.end(), {schema::anything("if", "An expression. Unless it is true, this is skipped."),
                           schema::choice("only_on", "On the other kind of bench, this is skipped.",
                                          {"virtual", "hardware"}),
                           schema::choice("on_failure", on_failure, {"stop", "continue"})});
  return keys;
}

std::vector<Schema> with_setup_keys(std::vector<Schema> keys) {
  keys.insert(
      keys.end(),
      {schema::anything("setup", "Steps that run once, before all points and repeats."),
       schema::anything("teardown", "Steps that run once after them, whatever happened."),
       timeout_key("teardown_timeout", "The time that those may take together.").with_default("1 min")});
  return keys;
}

/// No declaration knows a unit such as K/h, so such bounds become plain numbers in the metric's own.
Node with_plain_bounds(Node entry, const std::string& unit) {
  if (dimension_of(unit)) return entry;
  for (Node& bound : entry.children) {
    if (!bound.is_scalar() || same_word(bound.key, "stable_for")) continue;
    try {
      const Datum value = bound.formula ? bound.formula->result() : literal_datum(bound.text);
      const bool is_relative = same_word(bound.key, "tolerance") && value.type.is_plain();
      const bool is_bare = value.type.is_plain() && value.type.unit.empty();
      if (value.type.sort != DatumType::Sort::number || is_relative || is_bare) continue;
      if (unit.empty() && !value.type.is_plain()) continue;
      bound.text = fmt::format("{}", value.in(unit));
      if (!bound.formula) continue;
      Formula plain = *bound.formula;
      plain.results = {Datum{}};
      bound.formula = std::make_shared<const Formula>(std::move(plain));
    } catch (const BadText& problem) {
      bound.position.fail(fmt::format("{}: {}", bound.key, problem.what()));
    }
  }
  return entry;
}

double bound_in(const Value& bound, const MetricType& metric) {
  const bool has_unit = bound.type() == Schema::Type::quantity && dimension_of(metric.unit);
  return has_unit ? bound.in(metric.unit) : bound.number();
}

void read_tolerance(const Value& bounds, const MetricType& metric, reports::Limit& limit) {
  const double nominal = bound_in(bounds["nominal"], metric);
  const Value& given = bounds["tolerance"];
  const std::optional<Dimension> dimension = dimension_of(unit_of_statistic(metric.unit, limit.statistic));
  const bool is_share =
      dimension != Dimension::ratio && dimension_of(typed_unit_of(given.text())) == Dimension::ratio;
  if (is_share && dimension == Dimension::temperature)
    given.fail("a percentage of a temperature depends on its scale. Give the tolerance in K.");
  if (given.number() < 0) given.fail("a tolerance cannot be negative. It applies to both sides.");
  const double tolerance = is_share ? std::abs(nominal) * given.number() : bound_in(given, metric);
  limit.min = without_scaling_error(nominal - tolerance);
  limit.max = without_scaling_error(nominal + tolerance);
}

void read_stability(const Value& bounds, const MetricType& metric, const reports::Limit& limit,
                    std::vector<Stability>* stable) {
  if (stable == nullptr) bounds.fail("only 'wait_until' can wait for a stable reading. Move this there.");
  if (!bounds.has("stable_within") || !bounds.has("stable_for"))
    bounds.fail("stable_within and stable_for go together, as in {stable_within: 0.1 K, stable_for: 5 min}.");
  if (bounds["stable_within"].number() < 0)
    bounds["stable_within"].fail("the width of a band cannot be negative.");
  stable->push_back({metric.name, limit.statistic, bound_in(bounds["stable_within"], metric),
                     bounds["stable_for"].duration()});
}

/// A limit whose bounds are not known yet is left without any.
reports::Limit read_limit(const Node& entry, const Step& step, bool repeated,
                          std::vector<Stability>* stable) {
  const std::size_t dot = entry.key.find('.');
  const MetricType metric = limited_metric(entry, entry.key.substr(0, dot), step, repeated);
  reports::Limit limit{.metric = metric.name};
  if (dot != std::string::npos) {
    limit.statistic = lower_case(entry.key.substr(dot + 1));
    if (!reports::is_statistic(limit.statistic)) {
      entry.key_position.fail(unknown_statistic_advice(limit.statistic));
    }
  }
  for (const Node& bound : entry.children) {
    if (bound.is_map() && reports::is_statistic(lower_case(bound.key))) {
      bound.key_position.fail(fmt::format("a statistic is part of the key: write '{}.{}: {{max: ...}}'.",
                                          metric.name, bound.key));
    }
  }

  if (metric.unit == unknown_unit) return limit;
  const Value bounds = check(with_plain_bounds(entry, unit_of_statistic(metric.unit, limit.statistic)),
                             bounds_of(metric, limit.statistic));
  const bool waits = bounds.has("stable_within") || bounds.has("stable_for");
  if (waits) read_stability(bounds, metric, limit, stable);
  if (bounds.has("nominal") != bounds.has("tolerance"))
    bounds.fail("nominal and tolerance go together, as in {nominal: 3.3 V, tolerance: 5 %}.");
  const bool has_ends = bounds.has("min") || bounds.has("max");
  if (bounds.has("nominal") && has_ends)
    bounds.fail("a limit has min and max, or nominal and tolerance. Remove one kind.");
  if (!has_ends && !waits && !bounds.has("nominal"))
    bounds.fail("this limit has no bound. Give it a min, a max or both.");
  if (bounds.pending()) return limit;
  const auto read = [&](std::string_view key) {
    return bounds.has(key) ? std::optional(bound_in(bounds[key], metric)) : std::nullopt;
  };
  limit.min = read("min");
  limit.max = read("max");
  if (bounds.has("nominal")) read_tolerance(bounds, metric, limit);
  if (limit.min && limit.max && *limit.min > *limit.max) {
    bounds.fail(fmt::format("min ({}) is above max ({}), so nothing could pass. Swap them.",
                            bounds["min"].text(), bounds["max"].text()));
  }
  limit.marginal_min = read("marginal_min");
  limit.marginal_max = read("marginal_max");
  check_marginal_band(limit, bounds);
  return limit;
}

}  // namespace

std::string too_many_steps_advice() {
  return fmt::format(
      "counting repeats and sweep points, the scenario has more than the limit of {} steps. Use a step's "
      "'count', or put 'repeat' beside a single step: either makes one step, however large.",
      recorded_steps_max);
}

std::string too_much_time_advice() {
  return fmt::format(
      "the scenario would take more than the limit of {} days (31 years). Shorten it, or split it.",
      scenario_time_max.count());
}

std::string unknown_statistic_advice(const std::string& statistic) {
  return fmt::format(
      "unknown statistic {}. {} Percentiles run from p0 to p100.", quote(statistic),
      suggestion(statistic, {"n", "min", "max", "mean", "median", "stddev", "p95", "p99"}, "statistics"));
}

std::string unit_of_statistic(const std::string& unit, std::string_view statistic) {
  if (statistic == "n") return {};
  return statistic == "stddev" && dimension_of(unit) == Dimension::temperature ? "K" : unit;
}

Schema scenario_keys(const Catalogue& catalogue) {
  std::vector<Schema> keys = with_setup_keys(file_keys());
  keys.insert(
      keys.end(),
      {schema::list("tags", "Words for --tag and --exclude-tag.", schema::text()),
       schema::anything("sweep", "Runs the whole scenario for each combination of these values."),
       timeout_key("timeout", "The time that the steps may take together."),
       schema::anything("finally", "Steps that run at the end, whatever happened before."),
       timeout_key("finally_timeout", "The time that those may take together.").with_default("1 min")});
  for (const bench::Section& section : catalogue.sections) {
    if (section.in_scenarios) keys.push_back(section.field);
  }
  return schema::object("the scenario", "A cellbench scenario.", std::move(keys));
}

const Schema& included_keys() {
  static const Schema keys = schema::object("an included file", {}, file_keys());
  return keys;
}

const Schema& step_keys() {
  constexpr std::int64_t retries_max = 1000;
  static const Schema keys = schema::object(
      "the step", {},
      with_flow_keys(
          {schema::text("label", "What reports call this use of the step."),
           schema::text("id", "The name by which later steps use its results."),
           schema::list("verifies", "The requirements that the step tests.", schema::text()),
           background_key(), schema::anything("expect", "Limits on the step's metrics."),
           schema::text("expect_failure", "The error code with which the step must fail; or any, or none."),
           repeat_key(), timeout_key("timeout", "The time that one attempt may take, or all of wait_until."),
           schema::integer("retries", "Further attempts after the device fails.", 0, retries_max),
           schema::anything("wait_until", "Limits. The step is tried until it succeeds within them."),
           timeout_key("interval", "The pause between attempts.")},
          "Whether later steps run after this one fails."));
  return keys;
}

const Schema& block_keys() {
  static const Schema keys = schema::object(
      "the block", {},
      with_flow_keys(
          with_setup_keys(
              {schema::anything("steps", "What the block holds."), background_key(),
               schema::path("include", "A file whose steps the block holds."),
               schema::map("with", "Values for that file's params.", schema::anything()), repeat_key(),
               schema::anything("sweep", "Runs the steps for each combination of these values."),
               schema::anything("search",
                                "Finds the value of one variable at which the steps start to fail."),
               schema::text("id", "The name by which later steps use what a search found."),
               schema::text("label", "What reports call the search."),
               schema::list("verifies", "The requirements that the search tests.", schema::text()),
               schema::anything("expect", "Limits on the search's last_pass, first_fail and trials."),
               timeout_key("timeout", "The time that the whole block may take.")}),
          "Whether the next point or repeat, and the steps after the block, run after a failure."));
  return keys;
}

const StepType* find_step(const Catalogue& catalogue, std::string_view name) {
  return find_word(catalogue.steps, name, &StepType::name);
}

const MetricType& repeat_time_metric() {
  static const MetricType metric{"repeat_time", "ms", "How long each repeat took."};
  return metric;
}

std::vector<std::string> read_requirements(const Value& given, const Catalogue& catalogue) {
  std::vector<std::string> requirements;
  if (given.items().empty()) return requirements;
  std::vector<std::string> known{"virtual", "hardware"};
  for (const StepType& type : catalogue.steps)
    known.insert(known.end(), type.required.begin(), type.required.end());
  known.insert(known.end(), catalogue.capabilities.begin(), catalogue.capabilities.end());
  for (const Value& item : given.items()) {
    const std::string capability = lower_case(trimmed(item.text()));
    const std::size_t colon = capability.find(':');
    const std::string kind = colon == std::string::npos ? capability : capability.substr(0, colon + 1);
    // A bench file may give capabilities that nothing here declares, so only a near miss is refused.
    const auto meant = likely_meant(kind, known);
    if (meant && *meant != kind && !capability.starts_with(*meant + "_") &&
        !capability.starts_with(*meant + ":")) {
      item.fail(fmt::format("unknown capability {}. Did you mean {}?", quote(item.text()),
                            quote(meant->ends_with(':') ? *meant + "NAME" : *meant)));
    }
    requirements.push_back(capability);
  }
  return requirements;
}

Schema arguments_of(const StepType& step) { return schema::object(step.name, step.summary, step.arguments); }

const Schema* main_argument(const StepType& step) {
  const auto required = std::ranges::count_if(step.arguments, &Schema::is_required);
  if (required == 1) return find_where(step.arguments, &Schema::is_required);
  return required == 0 && !step.arguments.empty() ? &step.arguments.front() : nullptr;
}

std::vector<MetricType> metrics_of(const StepType& step) {
  std::vector<MetricType> metrics = step.metrics;
  metrics.push_back({"duration", "ms", "How long the step took."});
  metrics.push_back({"floor", "ms", "The least time that physics allows for the step's exchanges."});
  metrics.push_back({"usb_round_trips", "", "USB round trips during the step."});
  return metrics;
}

std::vector<MetricType> metrics_of(const Step& step) {
  std::vector<MetricType> metrics = metrics_of(*step.type);
  metrics.insert(metrics.begin(), step.further_metrics.begin(), step.further_metrics.end());
  return metrics;
}

Schema bounds_of(const MetricType& metric, std::string_view statistic) {
  const std::optional<Dimension> dimension = dimension_of(unit_of_statistic(metric.unit, statistic));
  const auto bound = [&](const char* name, const char* help) {
    return dimension ? schema::quantity(name, help, *dimension) : schema::number(name, help);
  };
  const auto width = [&](const char* name, const char* help) {
    return dimension == Dimension::temperature
               ? schema::quantity(name, help, Dimension::temperature_difference)
               : bound(name, help);
  };
  return schema::object(
      "the limit on " + metric.name, metric.help,
      {bound("min", "The least that passes."), bound("max", "The most that passes."),
       bound("marginal_min", "A value below this passes as marginal."),
       bound("marginal_max", "A value above this passes as marginal."),
       bound("nominal", "The value in the middle, in place of min and max."),
       schema::one_of("tolerance", "How far from nominal a value may lie, or by what percentage.",
                      {width("", ""), schema::quantity({}, {}, Dimension::ratio)}),
       width("stable_within", "Under wait_until: the width of the band in which the readings must stay."),
       timeout_key("stable_for", "For how long they must stay in it.")});
}

std::vector<reports::Limit> read_limits(const Node& expect, const Step& step, bool repeated,
                                        std::vector<Stability>* stable) {
  if (!expect.is_map()) {
    expect.position.fail(expect.key +
                         " takes metrics with their limits, as in 'duration: {max: 30 ms}', indented "
                         "under it and without dashes.");
  }
  return mapped(expect.children,
                [&](const Node& entry) { return read_limit(entry, step, repeated, stable); });
}

}  // namespace cellbench::engine
