#include "daemon/engine/files/document.hpp"

#include <algorithm>
#include <utility>

#include "daemon/engine/files/encoding.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::engine {
namespace {

std::string yaml_scalar(const std::string& text) {
  const auto is_safe = [](char c) {
    return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || contains("_./+- ", {&c, 1});
  };
  const bool plain = !text.empty() && std::all_of(text.begin(), text.end(), is_safe) &&
                     trimmed(text) == text && !same_word(text, "null") && !text.starts_with("...") &&
                     (text[0] != '-' || (text.size() > 1 && is_digit(text[1])));
  if (plain) return text;
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    const bool control = static_cast<unsigned char>(c) < ' ' || c == '\x7F';
    quoted += control ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

}  // namespace

std::string Position::text() const {
  const std::string name = origin ? origin->name : "(built in)";
  return line > 0 ? fmt::format("{}:{}:{}", name, line, column) : name;
}

void Position::fail(std::string_view message) const {
  cellbench::fail(errors::bad_file, "{}: {}", text(), message);
}

const Node* Node::find(std::string_view name) const {
  return is_map() ? find_word(children, name, &Node::key) : nullptr;
}

void ParseBudget::spend(const Node& node, std::size_t depth, const Position& where) {
  if (depth > document_depth_max) {
    where.fail(
        fmt::format("nested deeper than the limit of {} levels. Look for brackets that are not closed.",
                    document_depth_max));
  }
  if (++nodes_ > document_nodes_max) {
    where.fail(fmt::format(
        "more than the limit of {} values, counting what aliases and parameters expand to. Split the file.",
        document_nodes_max));
  }
  spend_text(node.text.size() + node.key.size(), where);
  for (const Node& child : node.children) spend(child, depth + 1, where);
}

void ParseBudget::spend_text(std::size_t bytes, const Position& where) {
  text_ += bytes;
  if (text_ > document_text_max) {
    where.fail(fmt::format("aliases or parameters expand to more than the limit of {} MiB. Split the file.",
                           document_text_max >> 20));
  }
}

std::size_t ParseBudget::spent() const {
  constexpr std::size_t bytes_per_value = 64;
  return nodes_ + text_ / bytes_per_value;
}

Node load_document(const std::filesystem::path& path, const SharedFiles& files) {
  const std::string bytes = files->read(path, document_bytes_max);
  if (files->on_host() && needs_code_page(bytes)) {
    logging::warning(
        "{} is not UTF-8, and is read as Windows-1252. If it is in another code page, save it as UTF-8.",
        path.string());
  }
  return parse_document(bytes, path.string(), path.parent_path(), files);
}

Node overlay(Node base, const Node& top) {
  if (top.is_null()) return base;
  if (!base.is_map() || !top.is_map()) return top;
  for (const Node& entry : top.children) {
    Node* under = find_word(base.children, entry.key, &Node::key);
    if (under == nullptr) {
      base.children.push_back(entry);
    } else {
      *under = overlay(std::move(*under), entry);
    }
  }
  return base;
}

std::string to_yaml(const Node& node) {
  if (node.is_null()) return "null";
  if (node.is_scalar()) return yaml_scalar(node.text);
  if (node.is_list()) return "[" + list_text(node.children, to_yaml) + "]";
  const auto entry = [](const Node& child) { return yaml_scalar(child.key) + ": " + to_yaml(child); };
  return "{" + list_text(node.children, entry) + "}";
}

}  // namespace cellbench::engine
