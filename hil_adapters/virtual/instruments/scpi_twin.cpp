#include "hil_adapters/virtual/instruments/scpi_twin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>
#include <utility>

#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::sim {
namespace {

constexpr std::size_t scpi_line_max = 4096;
constexpr std::size_t scpi_queue_depth = 20;
/// This is the longest that a field report tells of.
constexpr Duration scpi_reset_time = 10s;

std::string_view without_blanks(std::string_view text) {
  constexpr std::string_view blanks = " \t\r";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// Only the short form and the whole word count, and nothing between them.
bool is_mnemonic(std::string_view word, std::string_view mnemonic) {
  const std::size_t short_size = mnemonic.find_first_of("abcdefghijklmnopqrstuvwxyz");
  return word == lower_case(mnemonic) || word == lower_case(mnemonic.substr(0, short_size));
}

bool is_header(std::span<const std::string> words, std::span<const std::string> header) {
  if (header.empty()) return words.empty();
  const std::string_view node = header.front();
  const bool is_optional = node.starts_with('[');
  if (!words.empty() && is_mnemonic(words.front(), is_optional ? node.substr(1, node.size() - 2) : node) &&
      is_header(words.subspan(1), header.subspan(1))) {
    return true;
  }
  return is_optional && is_header(words, header.subspan(1));
}

std::vector<std::string> header_nodes(std::string_view header) {
  return mapped(split(header, ':'), [](std::string_view node) { return std::string(node); });
}

/// A comma inside a channel list separates no parameters.
ScpiParameters split_parameters(std::string_view text) {
  ScpiParameters parameters;
  bool in_list = false;
  for (const std::string_view part : split(without_blanks(text), ',')) {
    if (in_list) {
      parameters.words.back().append(",").append(without_blanks(part));
    } else {
      parameters.words.emplace_back(without_blanks(part));
    }
    in_list = parameters.words.back().starts_with('(') && !parameters.words.back().ends_with(')');
  }
  return parameters;
}

}  // namespace

const std::string& ScpiParameters::word(std::size_t index) const {
  if (!has(index)) throw ScpiRefusal(scpi_refusal::missing_parameter);
  return words[index];
}

bool ScpiParameters::is(std::size_t index, std::string_view mnemonic) const {
  return has(index) && is_mnemonic(words[index], mnemonic);
}

double ScpiParameters::number(std::size_t index, double min, double max) const {
  if (is(index, "MINimum")) return min;
  if (is(index, "MAXimum")) return max;
  std::string_view text = word(index);
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (problem != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
    throw ScpiRefusal(scpi_refusal::data_type);
  if (value < min || value > max) throw ScpiRefusal(scpi_refusal::out_of_range);
  return value;
}

bool ScpiParameters::boolean(std::size_t index) const {
  const std::string& text = word(index);
  if (text == "1" || text == "on") return true;
  if (text == "0" || text == "off") return false;
  throw ScpiRefusal(scpi_refusal::illegal_value);
}

ScpiTwin::ScpiTwin(Manner manner, const TwinSetup& setup, std::shared_ptr<LabWorld> world)
    : manner_(std::move(manner)), world_(std::move(world)), outbox_(setup.splits_replies) {
  on_query("*IDN", 0, [this](const ScpiParameters&) { return manner_.identity; });
  on_query("*OPC", 0, [](const ScpiParameters&) { return "1"; });
  on_command("*CLS", 0, [this](const ScpiParameters&) { errors_.clear(); });
  on_command("*RST", 0, [this](const ScpiParameters&) {
    reset();
    work_for(scpi_reset_time);
  });
  for (const char* header : {"*WAI", "SYSTem:REMote", "SYSTem:LOCal"})
    on_command(header, 0, [](const ScpiParameters&) {});
  on_query("SYSTem:ERRor:[NEXT]", 0, [this](const ScpiParameters&) {
    if (errors_.empty()) return error_text({0, "No error"});
    const ScpiRefusal oldest = errors_.front();
    errors_.pop_front();
    return error_text(oldest);
  });
}

void ScpiTwin::on_command(std::string_view header, std::size_t parameters_max,
                          std::function<void(const ScpiParameters&)> action) {
  entries_.push_back({header_nodes(header), false, parameters_max,
                      [action = std::move(action)](const ScpiParameters& given) {
                        action(given);
                        return std::string();
                      }});
}

void ScpiTwin::on_query(std::string_view header, std::size_t parameters_max,
                        std::function<std::string(const ScpiParameters&)> answer) {
  entries_.push_back({header_nodes(header), true, parameters_max, std::move(answer)});
}

std::string ScpiTwin::error_text(const ScpiRefusal& error) {
  return fmt::format("{:+},\"{}\"", error.code, error.text);
}

void ScpiTwin::write(Duration now, ByteView bytes) {
  for (const std::uint8_t byte : bytes) {
    if (byte != '\n') {
      overrun_ = overrun_ || line_.size() == scpi_line_max;
      if (!overrun_) line_ += lower_letter(static_cast<char>(byte));
      continue;
    }
    const std::string line = std::exchange(line_, {});
    if (std::exchange(overrun_, false)) {
      queue_error(scpi_refusal::overrun);
    } else if (!without_blanks(line).empty()) {
      run_line(now, without_blanks(line));
    }
  }
}

void ScpiTwin::disconnect(Duration /*now*/) {
  line_.clear();
  overrun_ = false;
  outbox_.clear();
}

void ScpiTwin::run_line(Duration now, std::string_view line) {
  busy_until_ = std::max(busy_until_, now);
  std::optional<std::string> reply;
  try {
    if (!hears(now, line)) return;
    std::vector<std::string> path;
    for (const std::string_view command : split(line, ';')) {
      if (without_blanks(command).empty()) continue;
      if (const auto answer = run_command(without_blanks(command), path))
        reply = reply ? *reply + ";" + *answer : *answer;
    }
  } catch (const ScpiRefusal& error) {
    queue_error(error);
  }
  if (!reply) return;
  *reply += manner_.line_end;
  outbox_.send(busy_until_ + manner_.reply_time, Bytes(reply->begin(), reply->end()));
}

std::optional<std::string> ScpiTwin::run_command(std::string_view text, std::vector<std::string>& path) {
  std::string_view header = text.substr(0, text.find_first_of(" \t"));
  const ScpiParameters parameters = split_parameters(text.substr(header.size()));
  const bool is_query = header.ends_with('?');
  if (is_query) header.remove_suffix(1);
  const bool is_common = header.starts_with('*');
  std::vector<std::string> words = is_common || header.starts_with(':') ? std::vector<std::string>() : path;
  if (header.starts_with(':')) header.remove_prefix(1);
  for (std::string& node : header_nodes(header)) words.push_back(std::move(node));

  const Entry* const entry = find_where(entries_, [&](const Entry& each) {
    return each.is_query == is_query && is_header(words, each.header);
  });
  if (entry == nullptr) throw ScpiRefusal(scpi_refusal::unknown_header);
  if (parameters.words.size() > entry->parameters_max) throw ScpiRefusal(scpi_refusal::extra_parameter);
  if (!is_common) path.assign(words.begin(), words.end() - 1);
  std::string answer = entry->run(parameters);
  return is_query ? std::optional(std::move(answer)) : std::nullopt;
}

void ScpiTwin::queue_error(const ScpiRefusal& error) {
  if (errors_.size() < scpi_queue_depth) {
    errors_.push_back(error);
  } else {
    errors_.back() = scpi_refusal::queue_overflow;
  }
}

}  // namespace cellbench::sim
