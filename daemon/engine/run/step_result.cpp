#include "daemon/engine/run/step_result.hpp"

#include <cmath>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/values/expression.hpp"

namespace cellbench::engine {
namespace {

Datum fact_datum(const reports::FactValue& value) {
  if (const double* number = std::get_if<double>(&value)) return {.number = *number};
  const std::string* text = std::get_if<std::string>(&value);
  return text_datum(text != nullptr ? *text : joined(std::get<std::vector<std::string>>(value)));
}

}  // namespace

void ResultWatcher::Series::add(double value, reports::Quality quality) {
  marks.add({.quality = quality});
  if (std::isfinite(value)) {
    values.add(value);
  } else {
    ++invalid;
  }
}

std::variant<Datum, std::string> ResultWatcher::Series::statistic(const ResultName& name) {
  if (invalid > 0) return fmt::format("{} of its samples are no number", invalid);
  if (values.size() == 0 && name.statistic != "n") return "it has no samples";
  if (name.statistic.empty() && values.size() > 1) {
    return fmt::format("it has {} samples. Name a statistic, as in {}.{}.mean", values.size(), name.id,
                       name.member);
  }
  Datum datum =
      with_metric_unit(values.statistic(name.statistic.empty() ? "min" : name.statistic).value_or(0),
                       unit_of_statistic(unit, name.statistic));
  datum.marks = marks;
  return datum;
}

ResultWatcher::ResultWatcher(reports::Recorder& recorder, const NamesUsed& used, const Step& step)
    : recorder_(recorder), used_(used), inherited_(step.marks) {
  const std::string prefix = step.id + ".";
  for (auto name = used.results.lower_bound(prefix); name != used.results.end() && name->starts_with(prefix);
       ++name) {
    names_.push_back(*name);
    Watched& metric = metrics_[ResultName(*name).member];
    metric.per_tag = metric.per_tag || used.per_tag.contains(*name);
  }
  recorder.add_observer(*this);
}

void ResultWatcher::sample_added(const reports::StepResult& step, const reports::Sample& sample) {
  while (by_id_.size() <= sample.metric) {
    const auto found = metrics_.find(lower_case(step.metrics[by_id_.size()].name));
    by_id_.push_back(found == metrics_.end() ? nullptr : &found->second);
  }
  Watched* metric = by_id_[sample.metric];
  if (metric == nullptr) return;
  metric->all.add(sample.value, sample.quality);
  const std::string& tag = recorder_.result().origins[sample.origin].tag;
  if (tag.empty()) return;
  // Every tag is listed, though its values are kept only for `per_tag`.
  Series& own = metric->tags[tag];
  if (metric->per_tag) own.add(sample.value, sample.quality);
}

std::variant<Datum, std::string> ResultWatcher::value_of(const ResultName& name,
                                                         const reports::StepResult& step) {
  Series& series = metrics_[name.member].all;
  if (const auto* metric = find_word(step.metrics, name.member, &reports::MetricResult::name)) {
    series.unit = metric->unit;
    std::variant<Datum, std::string> value = series.statistic(name);
    const std::map<std::string, Series>& tags = metrics_[name.member].tags;
    if (Datum* datum = std::get_if<Datum>(&value); datum != nullptr && !tags.empty())
      datum->tag = tags.size() == 1 ? tags.begin()->first : std::string(several_tags);
    return value;
  }
  if (const reports::Fact* fact = find_word(step.facts, name.member, &reports::Fact::name)) {
    Datum datum = fact_datum(fact->value);
    datum.marks = inherited_;
    datum.marks.quality.untrusted = datum.marks.quality.untrusted || step.untrusted;
    return datum;
  }
  if (name.member == "start") return with_metric_unit(to_seconds(step.info.start), "s");
  Series single{.unit = name.member == "usb_round_trips" ? "" : "ms"};
  const reports::Quality quality{.untrusted = step.untrusted};
  if (name.member == "duration") single.add(to_ms(step.outcome.duration), quality);
  if (name.member == "floor") single.add(to_ms(step.outcome.floor), quality);
  if (name.member == "usb_round_trips")
    single.add(static_cast<double>(step.outcome.usb_round_trips), quality);
  if (single.values.size() == 0 && name.statistic != "n") return "the step did not record it";
  return single.statistic(name);
}

void ResultWatcher::step_ended(const reports::ScenarioResult&, const reports::StepResult& step) {
  const bool tolerated = step.expected && step.info.expected_failure == reports::possible_failure;
  result_.passed = step.verdict == reports::Verdict::pass && !tolerated;
  if (step.verdict == reports::Verdict::skipped) {
    result_.problem = "was skipped";
    return;
  }
  has_failed_ = !result_.passed;
  if (!step.completed()) {
    result_.problem =
        step.outcome.error ? fmt::format("failed ({})", step.outcome.error->code) : "did not finish";
    return;
  }
  const auto keep = [&](KeptResult::Values& values, const std::string& name,
                        std::variant<Datum, std::string> value) {
    if (Datum* datum = std::get_if<Datum>(&value)) datum->marks.add({.source = step.source});
    values.insert_or_assign(name, std::move(value));
  };
  for (const std::string& text : names_) {
    const ResultName name(text);
    keep(result_.values, text, value_of(name, step));
    if (!used_.per_tag.contains(text)) continue;
    Watched& metric = metrics_[name.member];
    for (auto& [tag, series] : metric.tags) {
      series.unit = metric.all.unit;
      keep(result_.tags[tag], text, series.statistic(name));
    }
  }
}

}  // namespace cellbench::engine
