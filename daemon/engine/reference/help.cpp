// Declarations as text for people: in messages, in the terminal and in the manual.
#include <fmt/core.h>

#include <limits>

#include "daemon/engine/catalogue.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"

namespace cellbench::engine {
namespace {

std::string range_text(const std::string& min, const std::string& max) {
  if (min.empty()) return max.empty() ? "" : ", at most " + max;
  return max.empty() ? ", at least " + min : fmt::format(" from {} to {}", min, max);
}

/// "32 ", "1 to 16 ", or nothing for any length.
std::string length_text(const Schema& schema) {
  if (schema.least == schema.most) return fmt::format("{} ", schema.least);
  if (schema.most == schema::no_limit)
    return schema.least == 0 ? "" : fmt::format("{} or more ", schema.least);
  return fmt::format("{} to {} ", schema.least, schema.most);
}

struct KeyRow {
  std::string path;
  const Schema* schema;
};

void collect_rows(const Schema& schema, const std::string& path, std::vector<KeyRow>& rows) {
  for (const Schema& child : schema.children) {
    std::string inner = path;
    if (schema.type == Schema::Type::object) {
      inner += (path.empty() ? "" : ".") + child.name;
      rows.push_back({inner, &child});
    } else if (schema.type == Schema::Type::list) {
      inner += "[]";
    } else if (schema.type == Schema::Type::map) {
      inner += ".NAME";
    }
    collect_rows(child, inner, rows);
  }
}

std::vector<KeyRow> rows_of(const Schema& object) {
  std::vector<KeyRow> rows;
  collect_rows(object, "", rows);
  return rows;
}

bool shows_default(const Schema& schema) { return schema.default_yaml && *schema.default_yaml != "{}"; }

std::string table_cell(std::string_view text) { return replaced(replaced(text, "|", "\\|"), "\n", " "); }

std::string needs_text(const StepType& step) { return replaced(joined(step.needs), "|", " or "); }

}  // namespace

std::string describe_type(const Schema& schema) {
  const auto bound = [](std::int64_t value) {
    const bool open = value == schema::no_limit || value == std::numeric_limits<std::int64_t>::min();
    return open ? std::string() : std::to_string(value);
  };
  switch (schema.type) {
    case Schema::Type::boolean:
      return "true or false";
    case Schema::Type::integer:
      return "integer" + range_text(bound(schema.least), bound(schema.most));
    case Schema::Type::number:
      return "number" + range_text(schema.min, schema.max);
    case Schema::Type::text:
      return "text";
    case Schema::Type::choice:
      return joined(schema.choices, " or ");
    case Schema::Type::quantity: {
      const std::string range = range_text(schema.min, schema.max);
      return fmt::format("{}{}", name_of(schema.dimension),
                         range.empty() ? fmt::format(", such as {}", example_of(schema.dimension)) : range);
    }
    case Schema::Type::bytes:
      return length_text(schema) + "bytes in hex";
    case Schema::Type::uid:
      return "UID";
    case Schema::Type::path:
      return "path";
    case Schema::Type::list: {
      const std::string length = length_text(schema);
      return fmt::format("list{} ({})", length.empty() ? "" : " of " + length + "items",
                         describe_type(schema.children.front()));
    }
    case Schema::Type::object:
      return "keys";
    case Schema::Type::map:
      return fmt::format("names with values ({})", describe_type(schema.children.front()));
    case Schema::Type::one_of:
      return joined(mapped(schema.children, describe_type), " or ");
    default:
      return "anything";
  }
}

std::string help_text(const Schema& object) {
  std::string text;
  for (const auto& [path, schema] : rows_of(object)) {
    text += fmt::format("  {}: {}", path, describe_type(*schema));
    if (schema->is_required) text += " (required)";
    if (shows_default(*schema)) text += fmt::format(" (default: {})", *schema->default_yaml);
    text += schema->help.empty() ? "\n" : fmt::format("\n      {}\n", schema->help);
  }
  return text;
}

std::string markdown_table(const Schema& object) {
  std::string text = "| Key | Takes | Default | Meaning |\n|---|---|---|---|\n";
  for (const auto& [path, schema] : rows_of(object)) {
    std::string fallback = schema->is_required ? "required" : "";
    if (shows_default(*schema)) fallback = fmt::format("`{}`", *schema->default_yaml);
    text += fmt::format("| `{}` | {} | {} | {} |\n", path, table_cell(describe_type(*schema)),
                        table_cell(fallback), table_cell(schema->help));
  }
  return text;
}

std::string help_text(const StepType& step) {
  std::string text = fmt::format("{}: {}\n", step.name, step.summary);
  if (!step.needs.empty()) text += fmt::format("\nComes after: {}\n", needs_text(step));
  if (!step.arguments.empty()) text += "\nArguments:\n" + help_text(arguments_of(step));
  if (!step.facts.empty()) text += fmt::format("\nFacts: {}\n", joined(step.facts));
  text += "\nMetrics:\n";
  for (const MetricType& metric : metrics_of(step)) {
    text += fmt::format("  {}{}\n      {}\n", metric.name,
                        metric.unit.empty() ? "" : " (" + metric.unit + ")", metric.help);
  }
  return text;
}

std::string bench_reference(const Catalogue& catalogue) {
  std::string text = markdown_table(catalogue.bench_keys);
  for (const bench::Driver& driver : catalogue.drivers) {
    text += fmt::format("\n## Driver `{}`\n\n{} Steps know it as {} `{}` device.", driver.keys.name,
                        driver.keys.help, driver.interface.starts_with('i') ? "an" : "a", driver.interface);
    if (!driver.keys_like.empty()) {
      text += fmt::format(" Its keys are those of `{}`, above.\n", driver.keys_like);
      continue;
    }
    text += driver.has_short_form ? fmt::format(" Its keys are those of `{}`, above.\n", driver.interface)
                                  : "\n\n" + markdown_table(driver.keys);
  }
  return text;
}

std::string markdown_reference(const Catalogue& catalogue) {
  std::string text;
  for (const StepType& step : catalogue.steps) {
    text += fmt::format("{}## {}\n\n{}\n", text.empty() ? "" : "\n", step.name, step.summary);
    if (!step.needs.empty()) text += fmt::format("\nComes after: {}.\n", needs_text(step));
    if (!step.arguments.empty()) text += "\n" + markdown_table(arguments_of(step));
    if (!step.metrics.empty()) text += "\n| Metric | Unit | Meaning |\n|---|---|---|\n";
    for (const MetricType& metric : step.metrics) {
      text += fmt::format("| `{}` | {} | {} |\n", metric.name, metric.unit, table_cell(metric.help));
    }
    if (!step.facts.empty())
      text += fmt::format("\nFacts: `{}`.\n", list_text(step.facts, std::identity(), "`, `"));
  }
  return text;
}

}  // namespace cellbench::engine
