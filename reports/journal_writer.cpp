#include "reports/journal_writer.hpp"

#include <cmath>

#include "reports/json_writer.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

JsonWriter event_named(std::string_view name) {
  JsonWriter json;
  json.begin_object().key("event").text(name);
  return json;
}

/// As an array, because the order matters.
void journal_pairs(JsonWriter& json, std::string_view name, const KeyValues& pairs) {
  if (pairs.empty()) return;
  json.key(name).begin_array();
  for (const auto& [key, value] : pairs) json.begin_array().text(key).text(value).end();
  json.end();
}

void journal_text(JsonWriter& json, std::string_view name, const std::string& text) {
  if (!text.empty()) json.key(name).text(text);
}

void journal_failure(JsonWriter& json, const std::optional<Failure>& failure) {
  if (!failure) return;
  json.key("error").begin_object().key("code").text(failure->code).key("message").text(failure->message);
  json.key("blame").count(static_cast<std::uint64_t>(failure->blame)).end();
}

void journal_limit(JsonWriter& json, const Limit& limit) {
  json.begin_object().key("metric").text(limit.metric);
  journal_text(json, "statistic", limit.statistic);
  if (limit.min) json.key("min").number(limit.min);
  if (limit.max) json.key("max").number(limit.max);
  if (limit.marginal_min) json.key("marginal_min").number(limit.marginal_min);
  if (limit.marginal_max) json.key("marginal_max").number(limit.marginal_max);
  json.end();
}

}  // namespace

void JournalWriter::write_line(char closer) {
  line_ += '"';
  checksum_.add(line_);
  for (std::size_t i = 0; i < journal::checksum_digits; ++i) line_ += checksum_.digit(i);
  line_ += '"';
  line_ += closer;
  line_ += '\n';
  file_.append(line_);
}

void JournalWriter::write_event(JsonWriter& json) {
  line_ = json.key("check").take();
  if (line_.size() + journal::trailer_size >= journal::line_size_max) {
    fail(errors::write_failed,
         "one result takes {} bytes, and the journal's limit is {}. Record less at once.", line_.size(),
         journal::line_size_max);
  }
  write_line('}');
}

void JournalWriter::begin_run(const RunInfo& info) {
  JsonWriter json;
  json.begin_object().key("cellbench_journal").count(journal::format_version).key("event").text("run");
  json.key("source").text(to_string(info.source)).key("seed").count(info.seed);
  json.key("version").text(info.version).key("started").text(info.started);
  journal_pairs(json, "bench", info.bench);
  write_event(json);
}

void JournalWriter::describe_bench(const std::string& key, const std::string& value) {
  write_event(event_named("bench").key("key").text(key).key("value").text(value));
}

void JournalWriter::set_source(Source source) {
  write_event(event_named("source").key("source").text(to_string(source)));
}

void JournalWriter::begin_scenario(const ScenarioInfo& info) {
  JsonWriter json = event_named("scenario");
  json.key("name").text(info.name);
  journal_text(json, "file", info.file);
  journal_pairs(json, "parameters", info.parameters);
  journal_pairs(json, "sweep", info.sweep);
  journal_text(json, "skip_reason", info.skip_reason);
  if (!info.tags.empty()) json.key("tags").texts(info.tags);
  write_event(json);
}

void JournalWriter::begin_step(const StepInfo& info) {
  JsonWriter json = event_named("step");
  json.key("name").text(info.name).key("start_ns").nanoseconds(info.start);
  journal_text(json, "label", info.label);
  journal_pairs(json, "arguments", info.arguments);
  journal_pairs(json, "sweep", info.sweep);
  journal_text(json, "expected_failure", info.expected_failure);
  json.key("limits").begin_array();
  for (const Limit& limit : info.limits) journal_limit(json, limit);
  write_event(json.end());
}

void JournalWriter::declare_metric(const std::string& name, const std::string& unit,
                                   const MetricTraits& traits) {
  JsonWriter json = event_named("metric");
  json.key("name").text(name).key("unit").text(unit);
  if (traits.wall_clock) json.key("wall_clock").flag(true);
  if (traits.better != Better::by_unit) json.key("better").text(to_string(traits.better));
  journal_text(json, "chart", traits.chart);
  if (traits.marker) json.key("marker").flag(true);
  write_event(json);
}

void JournalWriter::add_origin(const Origin& origin) {
  write_event(event_named("origin").key("device").text(origin.device).key("tag").text(origin.tag));
}

void JournalWriter::add_sample(const Sample& sample) {
  line_.clear();
  line_ += '[';
  append_integer(line_, sample.metric);
  line_ += ',';
  append_integer(line_, sample.iteration);
  line_ += ',';
  if (sample.time < Duration::zero()) line_ += '-';
  append_integer(line_, static_cast<std::uint64_t>(std::chrono::abs(sample.time).count()));
  line_ += ',';
  if (std::isfinite(sample.value)) {
    append_number(line_, sample.value);
  } else {
    line_ += "null";
  }
  line_ += ',';
  line_ += static_cast<char>('0' + (sample.quality.unverified ? journal::unverified_bit : 0) +
                             (sample.quality.untrusted ? journal::untrusted_bit : 0));
  line_ += ',';
  if (sample.origin != 0) {
    append_integer(line_, sample.origin);
    line_ += ',';
  }
  write_line(']');
}

void JournalWriter::add_fact(const Fact& fact) {
  write_event(event_named("fact").key("name").text(fact.name).key("value").fact(fact.value));
}

void JournalWriter::warn(const std::string& message) {
  write_event(event_named("warning").key("message").text(message));
}

void JournalWriter::end_step(const StepOutcome& outcome) {
  JsonWriter json = event_named("step_end");
  json.key("duration_ns").nanoseconds(outcome.duration).key("floor_ns").nanoseconds(outcome.floor);
  json.key("air_ns").nanoseconds(outcome.budget.air);
  json.key("protocol_wait_ns").nanoseconds(outcome.budget.protocol_wait);
  json.key("device_wait_ns").nanoseconds(outcome.budget.device_wait);
  json.key("spi_ns").nanoseconds(outcome.budget.spi).key("usb_ns").nanoseconds(outcome.budget.usb);
  json.key("host_ns").nanoseconds(outcome.host);
  json.key("usb_round_trips").count(outcome.usb_round_trips).key("exchanges").count(outcome.exchanges);
  if (outcome.untrusted) json.key("untrusted").flag(true);
  if (outcome.wall_clock) json.key("wall_clock").flag(true);
  if (outcome.aborted) json.key("aborted").flag(true);
  journal_text(json, "skip_reason", outcome.skip_reason);
  journal_failure(json, outcome.error);
  write_event(json);
}

void JournalWriter::end_scenario(const std::optional<Failure>& error) {
  JsonWriter json = event_named("scenario_end");
  journal_failure(json, error);
  write_event(json);
}

void JournalWriter::end_run(const RunOutcome& outcome) {
  JsonWriter json = event_named("run_end");
  json.key("signal").count(static_cast<std::uint64_t>(outcome.signal));
  json.key("wall_ns").nanoseconds(outcome.wall_time);
  journal_failure(json, outcome.error);
  write_event(json);
}

}  // namespace cellbench::reports
