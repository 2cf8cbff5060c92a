#include "reports/journal_writer.hpp"

#include <cmath>

#include "reports/json_writer.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

JsonWriter event_named(std::string_view name) {
  JsonWriter json;
  json.begin_object().add("event", name);
  return json;
}

void journal_failure(JsonWriter& json, const std::optional<Failure>& failure) {
  if (!failure) return;
  json.begin_object("error").add("code", failure->code).add("message", failure->message);
  json.add("blame", static_cast<std::uint64_t>(failure->blame)).end();
}

void journal_limit(JsonWriter& json, const Limit& limit) {
  json.begin_object().add("metric", limit.metric).add_if_set("statistic", limit.statistic);
  json.add_if_set("min", limit.min).add_if_set("max", limit.max);
  json.add_if_set("marginal_min", limit.marginal_min).add_if_set("marginal_max", limit.marginal_max);
  json.add_if_set("despite_failure", limit.despite_failure).end();
}

void seal_journal_line(std::string& line, journal::Checksum& checksum, char closer) {
  line += '"';
  checksum.add(line);
  for (std::size_t i = 0; i < journal::checksum_digits; ++i) line += checksum.digit(i);
  line += '"';
  line += closer;
  line += '\n';
}

JsonWriter stop_event(const Failure& cause) {
  JsonWriter json = event_named("stop");
  journal_failure(json, cause);
  return json;
}

}  // namespace

void JournalWriter::write_line(char closer) {
  seal_journal_line(line_, checksum_, closer);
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
  json.begin_object().add("cellbench_journal", journal::format_version).add("event", "run");
  json.add("source", to_string(info.source)).add("seed", info.seed).add("version", info.version);
  json.add("started", info.started).add_if_set("bench", info.bench).add_if_set("meta", info.meta);
  write_event(json);
}

void JournalWriter::describe_bench(const std::string& key, const std::string& value) {
  write_event(event_named("bench").add("key", key).add("value", value));
}

void JournalWriter::use_source(Source source) {
  write_event(event_named("use").add("source", to_string(source)));
}

void JournalWriter::begin_scenario(const ScenarioInfo& info) {
  JsonWriter json = event_named("scenario");
  json.add("name", info.name).add_if_set("file", info.file).add_if_set("parameters", info.parameters);
  json.add_if_set("sweep", info.sweep).add_if_set("skip_reason", info.skip_reason);
  json.add_if_set("tags", info.tags).add_if_set("description", info.description);
  write_event(json);
}

void JournalWriter::begin_step(const StepInfo& info) {
  JsonWriter json = event_named("step");
  json.add("name", info.name).add("start_ns", info.start.count()).add_if_set("label", info.label);
  json.add_if_set("arguments", info.arguments).add_if_set("sweep", info.sweep);
  json.add_if_set("verifies", info.verifies).add_if_set("supporting", info.supporting);
  json.add_if_set("expected_failure", info.expected_failure).begin_array("limits");
  for (const Limit& limit : info.limits) journal_limit(json, limit);
  write_event(json.end());
}

void JournalWriter::declare_metric(const std::string& name, const std::string& unit,
                                   const MetricTraits& traits) {
  JsonWriter json = event_named("metric");
  json.add("name", name).add("unit", unit).add_if_set("wall_clock", traits.wall_clock);
  if (traits.better != Better::by_unit) json.add("better", to_string(traits.better));
  json.add_if_set("chart", traits.chart).add_if_set("marker", traits.marker);
  write_event(json);
}

void JournalWriter::add_origin(const Origin& origin) {
  JsonWriter json = event_named("origin");
  write_event(
      json.add("device", origin.device).add("tag", origin.tag).add_if_set("tag_name", origin.tag_name));
}

void JournalWriter::end_tag(const TagOutcome& outcome) {
  JsonWriter json = event_named("tag_end");
  json.add("origin", std::uint64_t{outcome.origin}).add_if_set("skip_reason", outcome.skip_reason);
  journal_failure(json, outcome.error);
  write_event(json);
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
  write_event(event_named("fact").add("name", fact.name).add("value", fact.value));
}

void JournalWriter::withdraw_fact(const std::string& name) {
  write_event(event_named("fact_withdrawn").add("name", name));
}

void JournalWriter::warn(const std::string& message) {
  write_event(event_named("warning").add("message", message));
}

void JournalWriter::end_step(const StepOutcome& outcome) {
  JsonWriter json = event_named("step_end");
  json.add("duration_ns", outcome.duration.count()).add("floor_ns", outcome.floor.count());
  json.add("air_ns", outcome.budget.air.count());
  json.add("protocol_wait_ns", outcome.budget.protocol_wait.count());
  json.add("device_wait_ns", outcome.budget.device_wait.count()).add("spi_ns", outcome.budget.spi.count());
  json.add("usb_ns", outcome.budget.usb.count()).add("host_ns", outcome.host.count());
  json.add("usb_round_trips", outcome.usb_round_trips).add("exchanges", outcome.exchanges);
  json.add_if_set("untrusted", outcome.untrusted).add_if_set("wall_clock", outcome.wall_clock);
  json.add_if_set("aborted", outcome.aborted).add_if_set("skip_reason", outcome.skip_reason);
  json.add_if_set("objection", outcome.objection);
  journal_failure(json, outcome.error);
  write_event(json);
}

void JournalWriter::end_scenario(const std::optional<Failure>& error) {
  JsonWriter json = event_named("scenario_end");
  journal_failure(json, error);
  write_event(json);
}

std::string stop_line(const Failure& cause, journal::Checksum checksum) {
  std::string line = stop_event(cause).key("check").take();
  seal_journal_line(line, checksum, '}');
  return line;
}

void JournalWriter::explain_stop(const Failure& cause) {
  JsonWriter json = stop_event(cause);
  write_event(json);
}

void JournalWriter::end_run(const RunOutcome& outcome) {
  JsonWriter json = event_named("run_end");
  json.add("signal", outcome.signal).add("wall_ns", outcome.wall_time.count());
  journal_failure(json, outcome.error);
  write_event(json);
}

}  // namespace cellbench::reports
