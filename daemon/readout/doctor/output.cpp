#include "daemon/readout/doctor/output.hpp"

#include <algorithm>
#include <array>

#include "hil_adapters/base/ranges.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::doctor {
namespace {

std::string_view result_name(Result result) {
  constexpr std::array<std::string_view, 4> names{"ok", "warning", "fault", "skipped"};
  return names.at(static_cast<std::size_t>(result));
}

/// A JSON string is a YAML scalar too.
std::string yaml_text(const std::string& text) { return reports::Json(text).dump(); }

std::string wired_line(const std::string& wired) {
  return wired.empty() ? "" : fmt::format("wired: {{adapter: {}}}\n", yaml_text(wired));
}

void write_check(reports::JsonWriter& json, const Check& check) {
  json.begin_object().add("name", check.name).add("result", result_name(check.finding.result));
  json.add("finding", check.finding.text).begin_array("causes");
  for (const Cause& cause : check.finding.causes) {
    json.begin_object().add("name", cause.name).add("cause", cause.what).add("fix", cause.fix).end();
  }
  json.end().end();
}

}  // namespace

std::string frequency_text(std::uint32_t hz) {
  return hz < 1'000'000 ? fmt::format("{:g} kHz", hz / 1e3) : fmt::format("{:g} MHz", hz / 1e6);
}

std::string adapters_text(const std::vector<Adapter>& adapters) {
  if (adapters.empty()) return "No FTDI adapter, spidev node or i2c-dev node was found.\n";
  std::string text = "Adapters\n";
  for (const Adapter& adapter : adapters)
    text += fmt::format("  {:<34} {}\n", adapter.name, adapter.description);
  return text;
}

std::string check_text(const Check& check) {
  const Finding& finding = check.finding;
  std::string text = fmt::format("  {:<8}{:<11} {}\n", result_name(finding.result), check.name, finding.text);
  for (std::size_t i = 0; i < finding.causes.size(); ++i) {
    text +=
        fmt::format("{:10}{}. {}\n{:13}{}\n", "", i + 1, finding.causes[i].what, "", finding.causes[i].fix);
  }
  return text;
}

std::string conclusion_text(const Examination& examination) {
  const auto first = std::ranges::find(examination.checks, Result::fault,
                                       [](const Check& check) { return check.finding.result; });
  if (first == examination.checks.end())
    return fmt::format("No fault found (source: {}).\n", examination.source);
  return fmt::format("The first fault is at `{}` (source: {}).{}\n", first->name, examination.source,
                     first->finding.causes.empty() ? "" : " Its causes are listed likeliest first.");
}

std::string to_json(const std::vector<Adapter>& adapters, const Examination* examination) {
  reports::JsonWriter json(2);
  json.begin_object().add("schema", 1).begin_array("adapters");
  for (const Adapter& adapter : adapters) {
    json.begin_object().add("name", adapter.name).add("description", adapter.description).end();
  }
  json.end();
  if (examination != nullptr) {
    json.add("source", examination->source).begin_array("checks");
    for (const Check& check : examination->checks) write_check(json, check);
    json.end();
  }
  return json.end().take() + "\n";
}

std::string plain_bench_file(const std::string& reader, const std::string& wired) {
  return fmt::format("reader: {{adapter: {}}}\n{}", yaml_text(reader), wired_line(wired));
}

std::string working_bench_file(const WorkingSettings& settings, const std::string& wired,
                               const std::vector<iso15693::Uid>& tags) {
  std::string text =
      fmt::format("# Written by cellbench doctor.\nversion: 1\nreader:\n  adapter: {}\n  spi_clock: {}\n",
                  yaml_text(settings.adapter), frequency_text(settings.spi_clock_hz));
  if (!settings.irq_wired) text += "  pins: {irq: none}\n";
  text += wired_line(wired) + "trust:\n  keys: [nxp-ntag5]\n  on_failure: shutdown\n  uids: any\n";
  if (!tags.empty()) {
    const std::string list = list_text(tags, &iso15693::Uid::to_string);
    text += fmt::format("  # To accept only the tags that were in the field: [{}]\n", list);
  }
  return text +
         "# A factory tag must be put into master mode once. That rewrites its EEPROM and turns its wired "
         "side off.\n"
         "configure_tags: false\n";
}

}  // namespace cellbench::doctor
