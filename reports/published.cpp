#include "reports/published.hpp"

#include <algorithm>
#include <array>

#include "hil_adapters/base/ranges.hpp"

namespace cellbench::reports {
namespace {

constexpr Publication readout_paper{1,
                                    "Basic, Gaertner, Steger: Secure and Trustworthy NFC-based Sensor "
                                    "Readout for Battery Packs in Battery Management Systems"};
constexpr Publication thesis{
    2, "Gärtner: Design and Implementation of a NFC-based Solution for Secure Battery Management Systems"};
constexpr Publication acquisition_paper{
    3, "Basic, Seifert, Steger, Kofler: Secure Data Acquisition for Battery Management Systems"};
constexpr Publication hopping_article{4, "An unsigned article on chaotic hopping, aiecoev.com/?p=3075"};
constexpr Publication network_paper{5,
                                    "Rahman, Aburub, Mekonnen, Sarwat: A Study of EV BMS Cyber Security "
                                    "Based on Neural Network SOC Prediction"};

constexpr std::optional<double> no_spread;
constexpr auto published_figures = std::to_array<PublishedFigure>({
    {"discover", 652.5, 322.9, "ms", "duration", &thesis, "table 5.2"},
    {"authenticate", 369.30, 0.37, "ms", "duration", &readout_paper, "section V-B"},
    {"harvest", 19.64, 0.25, "ms", "duration", &readout_paper, "section V-B"},
    {"init_tag", 29.16, 2.44, "ms", "duration", &readout_paper, "section V-B"},
    {"init_sensor", 116.1, 1.19, "ms", "duration", &readout_paper, "section V-B"},
    {"sample", 27.2, 0.54, "ms", "sample_time", &readout_paper, "section V-B"},
    {"sample_rate", 33, no_spread, "samples/s", "rate", &readout_paper, "section V-F"},
    {"sample_throughput", 264, no_spread, "B/s", "throughput", &readout_paper, "section V-F"},
    {"samples_100", 2.96, no_spread, "s", "duration", &readout_paper, "table IV"},
    {"samples_1000", 29.24, no_spread, "s", "duration", &readout_paper, "table IV"},
    {"samples_10000", 297.45, no_spread, "s", "duration", &readout_paper, "table IV"},
    {"sample_energy", 25.82, no_spread, "mJ", "energy", &readout_paper, "section V-E"},
    {"read_sram", 82.28, no_spread, "ms", "duration", &readout_paper, "section V-F"},
    {"harvest_range", 5.4, no_spread, "cm", "distance", &thesis, "section 5.3.1.2"},
    {"log_chunk", 107.52, no_spread, "ms", "chunk_time", &thesis,
     "section 5.3.2.2 (a sum, not a measurement)"},
    {"log_throughput", 2381, no_spread, "B/s", "throughput", &thesis,
     "section 5.3.2.2 (from a sum, not measured)"},
    {"arbiter_release", 25, no_spread, "ms", "duration", &thesis, "section 4.3"},
    {"tag_wake_up", 3.1, no_spread, "ms", "duration", &thesis, "table 3.2"},
    {"tag_standby_current", 5.9, no_spread, "uA", "current", &thesis, "tables 3.1 and 3.2"},
    {"mcu_sleep_current", 29.8, no_spread, "uA", "current", &thesis, "tables 3.1 and 3.2"},
    {"controller_power", 122.16, no_spread, "mW", "power", &readout_paper, "section V-E"},
    {"controller_energy", 13.80, no_spread, "mJ", "energy", &readout_paper, "section V-E"},
    {"protection_energy", 0.28, no_spread, "mJ", "energy", &readout_paper, "section V-E"},
    {"key_insertion_energy", 2.66, no_spread, "mJ", "energy", &readout_paper, "section V-E"},
    {"log_sample_size", 162, no_spread, "B", "size", &readout_paper, "section V-D"},
    {"log_sampling", 112.98, no_spread, "ms", "duration", &readout_paper, "section V-D"},
    {"log_preparing", 1.0, no_spread, "ms", "duration", &readout_paper, "section V-D"},
    {"log_protection", 0.992, no_spread, "ms", "duration", &readout_paper, "section V-D"},
    {"key_insertion", 20, no_spread, "ms", "duration", &readout_paper, "section V-D"},
    {"header_overhead_1", 21.4, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"header_overhead_2", 14.7, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"header_overhead_4", 11.0, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"header_overhead_8", 9.0, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"header_overhead_12", 8.3, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"header_overhead_16", 8.0, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"header_overhead_32", 7.4, no_spread, "%", "header_overhead", &acquisition_paper, "table I"},
    {"encode_1", 20.68, no_spread, "ms", "duration", &acquisition_paper, "table II"},
    {"encode_2", 26.33, no_spread, "ms", "duration", &acquisition_paper, "table II"},
    {"decode", 1.35, no_spread, "ms", "duration", &acquisition_paper, "section VI-C"},
    {"decode_block", 0.48, no_spread, "ms", "duration", &acquisition_paper, "section VI-C"},
    {"bms_to_gateway", 85.2, 3, "ms", "duration", &acquisition_paper, "section VI-D"},
    {"gateway_to_cloud", 1370, no_spread, "ms", "duration", &acquisition_paper, "section VI-D"},
    {"end_system", 1.6, no_spread, "ms", "duration", &acquisition_paper, "section VI-D"},
    {"undefended_bias_0", 1.8, no_spread, "%", "counting_error", &hopping_article, "table 4"},
    {"undefended_bias_1", 1.9, no_spread, "%", "counting_error", &hopping_article, "table 4"},
    {"undefended_bias_100", 5.8, no_spread, "%", "counting_error", &hopping_article, "table 4", false},
    {"undefended_bias_500", 15.2, no_spread, "%", "counting_error", &hopping_article, "table 4", false},
    {"defended_bias_100", 1.9, no_spread, "%", "counting_error", &hopping_article, "table 5"},
    {"defended_bias_500", 2.0, no_spread, "%", "counting_error", &hopping_article, "table 5"},
    {"hopping_peak_100", 0.12, no_spread, "", "indicator_peak", &hopping_article, "table 6"},
    {"hopping_peak_200", 0.25, no_spread, "", "indicator_peak", &hopping_article, "table 6"},
    {"network_normal", 2, no_spread, "%", "normal", &network_paper, "section IV", false},
    {"network_replaced", 16, no_spread, "%", "replaced", &network_paper, "section IV", false},
    {"network_relabelled", 6, no_spread, "%", "relabelled", &network_paper, "section IV", false},
    {"network_difference", 16, no_spread, "%", "difference", &network_paper, "section IV", false},
});

bool has_samples_of(const StepResult& step, std::string_view name) {
  const MetricResult* metric = step.metric(name);
  return metric != nullptr && metric->summary.n > 0;
}

/// For the steps of the readout, whose journals need not name a figure. The published sample is a
/// temperature alone, and the published read is one of the whole SRAM.
std::string implied_key(const StepResult& step) {
  constexpr std::array<std::string_view, 5> phases{"discover", "authenticate", "harvest", "init_tag",
                                                   "init_sensor"};
  const std::string& name = step.info.name;
  if (name == "measure")
    return has_samples_of(step, "sample_time") && !has_samples_of(step, "pressure") ? "sample" : "";
  if (name != "read_sram") return std::ranges::find(phases, name) != phases.end() ? name : "";
  const bool whole = std::ranges::any_of(step.info.arguments, [](const auto& argument) {
    return argument.first == "bytes" && (argument.second == "256" || argument.second == "256 B");
  });
  if (!whole) return "";
  const MetricResult* transfers = step.metric("transfer_time");
  return transfers != nullptr && transfers->summary.n > 1 ? "transfer_time=read_sram" : "read_sram";
}

std::vector<std::string> named_keys(const StepResult& step) {
  for (const Fact& fact : step.facts) {
    if (fact.name != published_fact) continue;
    if (const auto* key = std::get_if<std::string>(&fact.value)) return {*key};
    if (const auto* keys = std::get_if<std::vector<std::string>>(&fact.value)) return *keys;
  }
  return {implied_key(step)};
}

}  // namespace

std::vector<Reference> references_of(const StepResult& step) {
  std::vector<Reference> references;
  if (!step.completed()) return references;
  std::vector<std::string> entries = named_keys(step);
  if (const Fact* energy = find_item(step.facts, published_energy_fact, &Fact::name)) {
    if (const auto* entry = std::get_if<std::string>(&energy->value)) entries.push_back(*entry);
  }
  for (const std::string& entry : entries) {
    const std::size_t sign = entry.find('=');
    const bool names_metric = sign != std::string::npos;
    const std::string key = names_metric ? entry.substr(sign + 1) : entry;
    if (const PublishedFigure* figure = find_item(published_figures, key, &PublishedFigure::key))
      references.push_back({figure, names_metric ? entry.substr(0, sign) : std::string(figure->metric)});
  }
  return references;
}

std::optional<Reference> published_time(const StepResult& step) {
  for (const Reference& reference : references_of(step)) {
    if (reference.is_step_time()) return reference;
  }
  return std::nullopt;
}

std::string to_string(const PublishedFigure& figure) {
  std::string text = fmt::format("{:g}", figure.value);
  if (figure.spread) text += fmt::format(" ± {:g}", *figure.spread);
  if (!figure.unit.empty()) text += fmt::format(" {}", figure.unit);
  return figure.reproduces ? text : text + " (does not reproduce)";
}

std::string citation_of(const PublishedFigure& figure) {
  return fmt::format("{}, {}", figure.publication->citation, figure.place);
}

std::string Bibliography::cite(const PublishedFigure& figure) {
  if (std::ranges::find(cited_, figure.publication) == cited_.end()) cited_.push_back(figure.publication);
  return fmt::format("{} [{}]", to_string(figure), figure.publication->number);
}

std::vector<std::string> Bibliography::entries() const {
  auto entries =
      mapped(cited_, [](auto* cited) { return fmt::format("[{}] {}", cited->number, cited->citation); });
  std::ranges::sort(entries);
  return entries;
}

std::string_view source_notice(Source source, bool simulated_time) {
  switch (source) {
    case Source::none:
      return "No device was used, so none was measured.";
    case Source::hardware:
      return "Times were measured on this bench.";
    case Source::virtual_bench:
      if (!simulated_time) return "Figures are a model's, which ran in real time, not measurements.";
      return "Figures are a model's, not measurements, and times leave out the host's computing.";
    case Source::emulated:
      return "Times come from a model behind an emulated USB device, not from hardware.";
    case Source::replay:
      return "Times come from replaying a recording; nothing was measured in this run.";
  }
  return "";
}

std::string source_notice(const RunResult& run) {
  if (run.is_virtual_by_clock()) {
    return fmt::format("{} The devices that it used: {}.", simulated_clock_notice,
                       list_text(run.sources, [](Source source) { return to_string(source); }));
  }
  if (!run.mixes_sources()) return std::string(source_notice(run.info.source, run.simulated_time));
  return fmt::format(
      "The run mixed sources ({}), and each step shows its own. Only hardware is a measurement.",
      list_text(run.sources, [](Source source) { return to_string(source); }));
}

}  // namespace cellbench::reports
