// The one file that knows yaml-cpp. It builds the tree from the parser's events, so that every limit is
// checked before the memory is spent.
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

#include "daemon/engine/files/document.hpp"
#include "daemon/engine/files/encoding.hpp"
#include "daemon/engine/files/syntax_advice.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {
namespace {

constexpr std::string_view merge_key = "<<";
constexpr std::string_view plain_tag = "?";

/// JSON writes a character beyond U+FFFF as two \u escapes, and YAML as one \U.
std::string join_surrogates(std::string_view json) {
  constexpr std::size_t escape_length = 6;
  const auto half = [&](std::size_t at, unsigned first) -> std::optional<unsigned> {
    if (at + escape_length > json.size() || json.substr(at, 2) != "\\u") return std::nullopt;
    unsigned code = 0;
    std::from_chars(json.data() + at + 2, json.data() + at + escape_length, code, 16);
    return (code & ~0x3FFU) == first ? std::optional(code - first) : std::nullopt;
  };
  std::string text;
  for (std::size_t at = 0; at < json.size();) {
    const auto high = half(at, 0xD800);
    const auto low = high ? half(at + escape_length, 0xDC00) : std::nullopt;
    const std::size_t length = low ? 2 * escape_length : json[at] == '\\' ? 2 : 1;
    text += low ? fmt::format("\\U{:08X}", 0x10000 + (*high << 10) + *low) : json.substr(at, length);
    at += length;
  }
  return text;
}

class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, std::shared_ptr<const Origin> origin)
      : text_(text), origin_(std::move(origin)) {
    columns_.reserve(text.size() + 1);
    int column = 1;
    for (const char c : text) {
      columns_.push_back(column);
      column = c == '\n' ? 1 : column + ((c & 0xC0) == 0x80 ? 0 : 1);
    }
    columns_.push_back(column);
    root_.position = {origin_, 1, 1};
  }

  Node take() { return std::move(root_); }
  std::size_t offset_of(const YAML::Mark& mark) const {
    return std::min(static_cast<std::size_t>(std::max(mark.pos, 0)), text_.size());
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // On a stray comma the parser reports empty documents for ever, without moving.
    if (mark.pos == document_start_) at(mark).fail("this character is out of place. Remove it.");
    document_start_ = mark.pos;
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!open_.empty()) finish(start(Node::Kind::null, mark, plain_tag), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) at(mark).fail("this alias lies inside its own anchor. Move it out.");
    budget_.spend(found->second, open_.size(), at(mark));
    finish(found->second, YAML::NullAnchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = start(Node::Kind::scalar, mark, tag);
    if (tag == plain_tag) check_plain(value, mark);
    if (value.find('\0') != std::string::npos) at(mark).fail("text cannot hold a zero byte. Remove it.");
    budget_.spend_text(value.size(), node.position);
    node.text = value;
    finish(std::move(node), anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    open_.push_back({start(Node::Kind::list, mark, tag), anchor});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    open_.push_back({start(Node::Kind::map, mark, tag), anchor});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key;           ///< Waits for its value.
    std::map<std::string, int> lines;  ///< Of the keys so far, in lower case.
    Node merged;                       ///< What `<<` names.
  };

  Position at(const YAML::Mark& mark) const { return {origin_, mark.line + 1, columns_[offset_of(mark)]}; }
  bool expects_key() const { return !open_.empty() && open_.back().node.is_map() && !open_.back().key; }

  Node start(Node::Kind kind, const YAML::Mark& mark, std::string_view tag) {
    Node node{.kind = kind, .position = at(mark)};
    if (open_.empty() && !root_.is_null()) {
      node.position.fail(
          "a second document starts here, and a file holds only one. Remove the '---' before it, check the "
          "indentation, or split the file.");
    }
    if (tag.size() > 1 && !tag.starts_with("tag:yaml.org,")) {
      node.position.fail(fmt::format(
          "YAML tags such as {} are not supported. Put text that starts with ! in quotes.", quote(tag)));
    }
    budget_.spend(node, open_.size(), node.position);
    return node;
  }

  void check_plain(std::string_view value, const YAML::Mark& mark) const {
    if (const std::string_view damage = word_processor_damage(value); !damage.empty()) at(mark).fail(damage);
    // In {voltage: 3,0 V} the comma ends the value, and "0 V" arrives as a key.
    const std::size_t offset = offset_of(mark);
    if (expects_key() && offset >= 2 && offset < text_.size() && is_digit(text_[offset]) &&
        text_[offset - 1] == ',' && is_digit(text_[offset - 2])) {
      at(mark).fail(
          "a comma splits this number. Write a decimal point, as in 3.5, and no thousands separator.");
    }
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    if (done.merged.is_list()) {
      for (Node& source : done.merged.children) merge(done, source);
    } else if (!done.merged.is_null()) {
      merge(done, done.merged);
    }
    finish(std::move(done.node), done.anchor);
  }

  static void merge(Open& map, Node& source) {
    if (!source.is_map()) source.position.fail("'<<' takes the alias of a map, as in '<<: *defaults'.");
    for (Node& entry : source.children) {
      if (map.lines.emplace(lower_case(entry.key), entry.key_position.line).second) {
        map.node.children.push_back(std::move(entry));
      }
    }
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      anchor_allowance_.spend(node, 0, node.position);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      root_ = std::move(node);
    } else if (open_.back().node.is_list()) {
      open_.back().node.children.push_back(std::move(node));
    } else if (expects_key()) {
      add_key(open_.back(), std::move(node));
    } else {
      add_value(open_.back(), std::move(node));
    }
  }

  static void add_key(Open& map, Node key) {
    if (!key.is_scalar()) key.position.fail("a key is missing here. Write 'key: value'.");
    const auto [earlier, is_new] = map.lines.emplace(lower_case(key.text), key.position.line);
    if (!is_new) {
      key.position.fail(fmt::format("the key {} is repeated: it is already on line {}. Remove one of them.",
                                    quote(key.text), earlier->second));
    }
    map.key = std::move(key);
  }

  static void add_value(Open& map, Node value) {
    value.key = std::move(map.key->text);
    value.key_position = map.key->position;
    map.key.reset();
    // The parser places a missing value at whatever comes next, often on a later line.
    if (value.is_null()) value.position = value.key_position;
    if (value.key == merge_key) {
      map.merged = std::move(value);
    } else {
      map.node.children.push_back(std::move(value));
    }
  }

  std::string_view text_;
  std::shared_ptr<const Origin> origin_;
  std::vector<int> columns_;  ///< For each byte. The parser's own columns count bytes, not characters.
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  ParseBudget budget_;
  ParseBudget anchor_allowance_;
  Node root_;
  int document_start_ = -1;
};

/// JSON with comments, as some editors allow. YAML would take one for a key.
void refuse_slash_comments(std::string_view text, const std::shared_ptr<const Origin>& origin) {
  for (std::size_t at = text.find("//"); at != std::string_view::npos; at = text.find("//", at + 2)) {
    const std::size_t before = text.substr(0, at).find_last_not_of(" \t");
    if (before != std::string_view::npos && text[before] != '\n') continue;
    position_after(text.substr(0, at), origin).fail("a comment starts with #, not with //.");
  }
}

}  // namespace

Node parse_document(std::string_view bytes, std::string name, std::filesystem::path folder,
                    SharedFiles files) {
  const auto origin =
      std::make_shared<const Origin>(Origin{std::move(name), std::move(folder), std::move(files)});
  if (bytes.size() > document_bytes_max) {
    Position{origin}.fail(
        fmt::format("larger than the limit of {} bytes. Is it the right file?", document_bytes_max));
  }
  std::string text = decode_text(bytes, origin);
  if (trimmed(text).starts_with('{') || trimmed(text).starts_with("//")) {
    refuse_slash_comments(text, origin);
    text = join_surrogates(text);
  }

  TreeBuilder builder(text, origin);
  // yaml-cpp overlooks an unclosed quote if the input ends in a line break, so it ends in a comment.
  std::istringstream stream(text + (text.ends_with('\n') ? "#" : "\n#"));
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) continue;
  } catch (const YAML::Exception& error) {
    const SyntaxAdvice advice = explain_syntax_error(text, builder.offset_of(error.mark), error.msg);
    position_after(std::string_view(text).substr(0, advice.offset), origin).fail(advice.message);
  }
  return builder.take();
}

}  // namespace cellbench::engine
