// YAML and JSON files as a tree that remembers where each part was written.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/files/files.hpp"

namespace cellbench::engine {

inline constexpr std::size_t document_bytes_max = std::size_t{256} << 10;
inline constexpr std::size_t document_depth_max = 48;
/// These two count what aliases and parameters expand to.
inline constexpr std::size_t document_nodes_max = 100'000;
inline constexpr std::size_t document_text_max = std::size_t{8} << 20;

/// What a document was read from.
struct Origin {
  std::string name;                  ///< As messages show it.
  std::filesystem::path folder;      ///< What relative paths in the document start from.
  SharedFiles files = host_files();  ///< Where those paths lead.
};

struct Position {
  std::shared_ptr<const Origin> origin;
  int line = 0;  ///< From 1; 0 for text that has no lines, such as a command-line option.
  int column = 0;

  /// "file:line:column".
  std::string text() const;
  /// Throws Error(bad_file) with "file:line:column: message".
  [[noreturn]] void fail(std::string_view message) const;
};

struct Formula;

struct Node {
  enum class Kind : std::uint8_t { null, scalar, list, map };

  Kind kind = Kind::null;
  Position position;
  std::string text;            ///< Of a scalar. What it means is up to the Schema that reads it.
  std::vector<Node> children;  ///< A list's items or a map's values, in the file's order.
  std::string key;             ///< Set on the children of a map.
  Position key_position;
  std::shared_ptr<const Formula> formula;  ///< Set on a scalar of a scenario that is computed.

  bool is_null() const { return kind == Kind::null; }
  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }
  /// The value under a key of a map, in any letter case; otherwise null.
  const Node* find(std::string_view name) const;
};

/// Keeps a tree within the limits above while aliases or parameters are copied into it.
class ParseBudget {
 public:
  /// Accounts for `node` and all below it, `depth` levels down, or fails at `where`.
  void spend(const Node& node, std::size_t depth, const Position& where);
  void spend_text(std::size_t bytes, const Position& where);
  /// In values, of which a long text counts as several.
  std::size_t spent() const;

 private:
  std::size_t nodes_ = 0;
  std::size_t text_ = 0;
};

/// Reads YAML or JSON, in UTF-8, UTF-16, UTF-32 or Windows-1252. An empty document is a null Node.
/// Both fail with `bad_file`.
Node load_document(const std::filesystem::path& path, const SharedFiles& files = host_files());
Node parse_document(std::string_view bytes, std::string name, std::filesystem::path folder = {},
                    SharedFiles files = host_files());

/// `top` laid over `base`: maps merge key by key, anything else replaces. A null `top` changes nothing.
Node overlay(Node base, const Node& top);

/// One line of YAML, for messages and reports.
std::string to_yaml(const Node& node);

}  // namespace cellbench::engine
