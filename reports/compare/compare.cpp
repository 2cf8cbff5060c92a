#include "reports/compare/compare.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "hil_adapters/base/ranges.hpp"
#include "reports/compare/run_samples.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

ComparedSide side_of(const std::vector<double>& sorted) {
  const std::size_t n = sorted.size();
  const bool constant = sorted.front() == sorted.back();
  return {n, std::midpoint(sorted[(n - 1) / 2], sorted[n / 2]),
          constant ? sorted.front()
                   : std::accumulate(sorted.begin(), sorted.end(), 0.0) / static_cast<double>(n)};
}

bool is_temperature(const MetricSamples& metric) {
  return metric.unit == "degC" || (metric.unit == "K" && metric.better == Better::neither);
}

/// Equal medians can hide a longer tail, or more ones among zeros, which the mean shows.
void find_change(Difference& row, bool of_temperature) {
  constexpr double zero_degc_k = 273.15;
  const bool by_median = row.base.median != row.fresh.median;
  const double from = by_median ? row.base.median : row.base.mean;
  const double change = (by_median ? row.fresh.median : row.fresh.mean) - from;
  if (of_temperature) row.change_k = change;
  const double whole = std::abs(row.unit == "degC" ? from + zero_degc_k : from);
  if (change != 0) row.change_percent = whole == 0 ? std::copysign(HUGE_VAL, change) : 100 * change / whole;
}

/// Keeps 25.1 less 25.0 from being more than 0.1.
constexpr double temperature_slack_k = 1e-9;

bool has_drifted(const Difference& row, const CompareOptions& options) {
  return row.change_k && options.max_drift_k &&
         std::abs(*row.change_k) > *options.max_drift_k + temperature_slack_k;
}

bool is_large_enough(const Difference& row, const CompareOptions& options) {
  if (!row.change_k)
    return row.change_percent != 0 && std::abs(row.change_percent) >= options.min_effect_percent;
  return has_drifted(row, options) ||
         std::abs(*row.change_k) >= least_temperature_change_k - temperature_slack_k;
}

Finding finding_of(const Difference& row, const CompareOptions& options) {
  if (!row.exact && !row.p_adjusted) return Finding::inconclusive;
  if (!is_large_enough(row, options)) return Finding::unchanged;
  const bool rose = row.change_percent > 0;
  if (!row.exact && row.test && row.p_adjusted) {
    const bool ranks_rose =
        2 * row.test->u > static_cast<double>(row.base.n) * static_cast<double>(row.fresh.n);
    if (*row.p_adjusted > options.alpha || ranks_rose != rose) return Finding::inconclusive;
  }
  if (has_drifted(row, options)) return Finding::regression;
  if (row.better == Better::neither) return Finding::changed;
  return rose == (row.better == Better::lower) ? Finding::regression : Finding::improvement;
}

class Comparer {
 public:
  Comparer(const RunSamples& base, const RunSamples& fresh, const CompareOptions& options)
      : base_(base), fresh_(fresh), options_(options) {}

  std::vector<Difference> differences() {
    std::map<std::pair<std::string_view, std::string_view>, const StepSamples*> unpaired;
    for (const StepSamples& step : fresh_.steps) unpaired[{step.scenario, step.step}] = &step;
    for (const StepSamples& step : base_.steps) {
      const auto partner = unpaired.extract({step.scenario, step.step});
      if (partner) {
        pair_steps(step, *partner.mapped());
      } else if (step.verdict != Verdict::skipped && !step.step.ends_with("#*")) {
        add_note(step, "", Finding::missing, "it is not in NEW");
      }
    }
    for (const StepSamples& step : fresh_.steps) {
      if (!unpaired.contains({step.scenario, step.step}) || step.verdict == Verdict::skipped) continue;
      if (!add_failure(step)) add_note(step, "", Finding::added, "it is not in BASE");
    }
    judge();
    return std::move(rows_);
  }

 private:
  void add_note(const StepSamples& step, const std::string& metric, Finding finding, std::string note) {
    rows_.push_back({step.scenario, step.step, metric, finding, std::move(note)});
  }

  bool add_failure(const StepSamples& fresh) {
    if (fresh.verdict <= Verdict::pass) return false;
    add_note(fresh, "", Finding::failed, "in NEW, " + fresh.reason);
    return true;
  }

  void pair_steps(const StepSamples& base, const StepSamples& fresh) {
    const bool failed = add_failure(fresh);
    if (base.completed && fresh.completed) {
      pair_metrics(base, fresh);
    } else if (fresh.verdict == Verdict::skipped && base.verdict != Verdict::skipped) {
      add_note(fresh, "", Finding::missing, "NEW skipped it: " + fresh.reason);
    } else if (base.completed && !failed) {
      add_note(fresh, "", Finding::missing, "in NEW it ends in an expected failure");
    } else if (fresh.completed && !failed) {
      add_note(fresh, "", Finding::added, "BASE did not complete it: " + base.reason);
    }
  }

  static const MetricSamples* partner_of(const MetricSamples& metric, const StepSamples& step) {
    return find_where(step.metrics, [&](const auto& other) {
      return other.name == metric.name && other.unit == metric.unit;
    });
  }

  void pair_metrics(const StepSamples& base, const StepSamples& fresh) {
    for (const MetricSamples& metric : base.metrics) {
      const MetricSamples* partner = partner_of(metric, fresh);
      if (partner == nullptr) {
        add_note(base, metric.name, Finding::missing, "NEW has no values of it in this unit");
      } else if (metric.whole_step && base.iterations != fresh.iterations) {
        add_note(base, metric.name, Finding::changed,
                 fmt::format("not compared: a total over {} samples, and over {}", base.iterations,
                             fresh.iterations));
      } else {
        add_values(base, metric, *partner);
      }
    }
    for (const MetricSamples& metric : fresh.metrics) {
      if (partner_of(metric, base) == nullptr)
        add_note(fresh, metric.name, Finding::added, "it is not in BASE");
    }
  }

  void add_values(const StepSamples& step, const MetricSamples& base, const MetricSamples& fresh) {
    Difference row{.scenario = step.scenario,
                   .step = step.step,
                   .metric = base.name,
                   .unit = base.unit,
                   .better = fresh.better,
                   .wall_clock = base.wall_clock || fresh.wall_clock,
                   .base = side_of(base.values),
                   .fresh = side_of(fresh.values)};
    find_change(row, is_temperature(fresh));
    const bool enough = std::min(row.base.n, row.fresh.n) >= options_.min_samples;
    const bool constant =
        base.values.front() == base.values.back() && fresh.values.front() == fresh.values.back();
    // A model's times hold no noise, but its sensors' readings may.
    const bool repeatable = constant || nanoseconds_in(base.unit) > 0 || base.values == fresh.values;
    row.exact = base_.noiseless && fresh_.noiseless && !row.wall_clock && repeatable;
    if (enough) row.test = mann_whitney(base.values, fresh.values);
    if (!enough && !row.exact)
      row.note = fmt::format("too few samples: each side needs {}", options_.min_samples);
    rows_.push_back(std::move(row));
  }

  /// A faster adapter polls more often while it waits for a device. A step's round trips follow its duration.
  void excuse_polling() {
    for (std::size_t i = 1; i < rows_.size(); ++i) {
      Difference& row = rows_[i];
      const Difference& before = rows_[i - 1];
      const bool faster = before.metric == "duration" && before.step == row.step &&
                          before.scenario == row.scenario && before.finding == Finding::improvement;
      if (!faster || row.metric != "usb_round_trips" || row.finding != Finding::regression) continue;
      row.finding = Finding::changed;
      row.note = "the step is faster all the same";
    }
  }

  void judge() {
    std::vector<Difference*> tested;
    std::vector<double> p_values;
    for (Difference& row : rows_) {
      if (!row.test || row.exact) continue;
      tested.push_back(&row);
      p_values.push_back(row.test->p);
    }
    const std::vector<double> adjusted = holm_adjusted(p_values);
    for (std::size_t i = 0; i < tested.size(); ++i) tested[i]->p_adjusted = adjusted[i];
    for (Difference& row : rows_) {
      if (row.base.n == 0) continue;
      row.finding = finding_of(row, options_);
      if (row.finding == Finding::inconclusive && row.note.empty())
        row.note = "it may be noise: take more samples";
    }
    excuse_polling();
    std::ranges::stable_sort(rows_, {}, &Difference::finding);
  }

  const RunSamples& base_;
  const RunSamples& fresh_;
  const CompareOptions& options_;
  std::vector<Difference> rows_;
};

std::string_view verdict_of(const Comparison& comparison) {
  const auto any = [&](auto holds) { return std::ranges::any_of(comparison.differences, holds); };
  const auto found = [&](Finding finding) {
    return find_item(comparison.differences, finding, &Difference::finding) != nullptr;
  };
  if (found(Finding::regression)) return "regression";
  const bool paired = any([](const Difference& row) { return row.base.n > 0; });
  const bool missing = found(Finding::missing) && !comparison.options.allow_missing;
  if (comparison.fresh.verdict != Verdict::pass || missing || !paired) return "incomplete";
  const auto is_held_to_drift = [&](const Difference& row) {
    return row.change_k && comparison.options.max_drift_k;
  };
  // Every real run has single durations, which can never be judged. They alone leave no doubt.
  const bool doubt = any([&](const Difference& row) {
    return row.finding == Finding::inconclusive &&
           (is_held_to_drift(row) ||
            (row.better != Better::neither && std::max(row.base.n, row.fresh.n) > 1));
  });
  const bool judged = any([&](const Difference& row) {
    return row.base.n > 0 && row.finding != Finding::inconclusive &&
           (row.better != Better::neither || is_held_to_drift(row));
  });
  return doubt || !judged ? "inconclusive" : "pass";
}

void check_patterns(const RunSamples& base, const CompareOptions& options) {
  const auto has_metrics = [](const StepSamples& step) { return !step.metrics.empty(); };
  if (options.metrics.empty() || std::any_of(base.steps.begin(), base.steps.end(), has_metrics)) return;
  fail(errors::bad_usage, "--metric '{}' matches no metric in {}. Run without it and with --all to see them.",
       printable(options.metrics.front()), base.folder.string());
}

void check_drift_applies(const RunSamples& base, const CompareOptions& options) {
  const auto has_temperature = [](const StepSamples& step) {
    return std::ranges::any_of(step.metrics, is_temperature);
  };
  if (!options.max_drift_k || std::ranges::any_of(base.steps, has_temperature)) return;
  fail(errors::bad_usage, "--max-drift finds no temperature to compare in {}. Leave it out{}.",
       base.folder.string(), options.metrics.empty() ? "" : ", or widen --metric");
}

}  // namespace

std::string_view to_string(Finding finding) {
  constexpr std::array<std::string_view, 8> names{"regression",  "failed",  "missing", "inconclusive",
                                                  "improvement", "changed", "added",   "unchanged"};
  return names.at(static_cast<std::size_t>(finding));
}

Comparison compare(const std::filesystem::path& base, const std::filesystem::path& fresh,
                   const CompareOptions& options) {
  const RunSamples before = read_samples(base, options.metrics);
  const RunSamples after = read_samples(fresh, options.metrics);
  if (before.info.source != after.info.source && !options.mixed_sources) {
    fail(errors::sources_differ,
         "the source of {} is {}, and that of {} is {}, so a difference would say nothing about your change. "
         "To compare them anyway, pass --mixed-sources.",
         base.string(), to_string(before.info.source), fresh.string(), to_string(after.info.source));
  }
  check_patterns(before, options);
  check_drift_applies(before, options);
  Comparison comparison{{base, before.info, before.verdict},
                        {fresh, after.info, after.verdict},
                        options,
                        Comparer(before, after, options).differences()};
  comparison.verdict = verdict_of(comparison);
  const bool accepted =
      comparison.verdict == "pass" || (comparison.verdict == "inconclusive" && !options.strict);
  comparison.exit_status = accepted ? 0 : static_cast<int>(Blame::device);
  return comparison;
}

}  // namespace cellbench::reports
