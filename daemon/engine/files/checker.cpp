// Checks a Node against a Schema.
#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "daemon/engine/files/checkpoint.hpp"
#include "daemon/engine/files/value.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/engine/values/formula.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {
namespace {

/// Defaults multiply what a file holds, so the checked tree has a limit of its own.
constexpr std::size_t checked_values_max = 100'000;
constexpr std::size_t uid_length = 8;
constexpr std::uint8_t uid_first_byte = 0xE0;

bool read_boolean(const std::string& text) {
  constexpr std::array yes{"true", "yes", "on"}, no{"false", "no", "off"};
  if (find_word(yes, text)) return true;
  if (find_word(no, text)) return false;
  throw BadText(fmt::format("{} is neither true nor false. Write one of those.", quote(text)));
}

const std::string* find_choice(const Schema& schema, std::string_view text) {
  return find_word(schema.choices, trimmed(text));
}

Bytes read_hex(const std::string& text) {
  if (auto bytes = parse_hex(text)) return std::move(*bytes);
  throw BadText(fmt::format(
      "{} is not hex bytes. Write two digits (0-9, A-F) for each byte, as in 0A1B or 0A:1B.", quote(text)));
}

Bytes read_uid(const std::string& text) {
  Bytes uid = read_hex(text);
  if (uid.size() != uid_length) {
    throw BadText(
        fmt::format("{} has {} bytes, but a UID has 8 and starts with E0.", quote(text), uid.size()));
  }
  if (uid.front() == uid_first_byte) return uid;
  if (uid.back() != uid_first_byte) {
    throw BadText(fmt::format("{} is no ISO 15693 UID: those start with E0.", quote(text)));
  }
  std::reverse(uid.begin(), uid.end());
  throw BadText(
      fmt::format("the UID {} is in reverse order, as it is sent on the air. Write it as printed: {}.",
                  quote(text), to_hex(uid)));
}

double read_real(const std::string& text, const Schema& schema) {
  return schema.type == Schema::Type::number ? parse_number(text) : parse_quantity(text, schema.dimension);
}

bool holds_keys(const Schema& schema) {
  return schema.type == Schema::Type::object || schema.type == Schema::Type::map;
}

bool has_shape_of(const Node& node, const Schema& schema) {
  if (schema.type == Schema::Type::anything) return true;
  if (schema.type == Schema::Type::one_of) {
    return std::any_of(schema.children.begin(), schema.children.end(),
                       [&](const Schema& alternative) { return has_shape_of(node, alternative); });
  }
  if (holds_keys(schema)) return node.is_map() || node.is_null();
  if (schema.type == Schema::Type::list) {
    return node.is_scalar() ? has_shape_of(node, schema.children.front()) : !node.is_map();
  }
  return node.is_scalar();
}

std::vector<std::string> key_names(const Schema& object) { return mapped(object.children, &Schema::name); }

const Schema* declared_key(const Schema& object, std::string_view name) {
  return find_word(object.children, name, &Schema::name);
}

std::string unknown_key_advice(const std::string& key, const Schema& object) {
  const std::size_t separator = key.find_first_of(":= ");
  if (separator != std::string::npos && declared_key(object, key.substr(0, separator))) {
    return fmt::format("Put a colon and a space after {}.", quote(key.substr(0, separator)));
  }
  if (!likely_meant(key, key_names(object))) {
    for (const Schema& child : object.children) {
      if (child.type == Schema::Type::object && declared_key(child, key)) {
        return fmt::format("It belongs under '{}': indent it there.", child.name);
      }
    }
  }
  return suggestion(key, key_names(object), "keys");
}

/// For a parameter that is written as in a shell.
std::string_view parameter_advice(std::string_view text) {
  return text.starts_with('$') && !text.starts_with("${") ? " A scenario's parameter is written \"${name}\"."
                                                          : "";
}

[[noreturn]] void refuse_shape(const Node& node, const Schema& schema, std::string_view name) {
  std::string found = node.is_scalar() ? quote(node.text) : node.is_list() ? "a list" : "a map";
  // A file that is nothing but text may be a key, named in the wrong place.
  if (node.is_scalar() && node.key.empty() && schema.type == Schema::Type::object) found = "plain text";
  std::string wanted = describe_type(schema);
  if (schema.type == Schema::Type::object) {
    wanted = schema.children.empty() ? "nothing"
                                     : fmt::format("'key: value' pairs ({})", joined(key_names(schema)));
  }
  if (node.is_null()) node.position.fail(fmt::format("{} has no value. It takes: {}.", name, wanted));
  const bool lacks_dash = schema.type == Schema::Type::list && node.is_map();
  node.position.fail(fmt::format("{} cannot be {}. It takes: {}.{}", name, found, wanted,
                                 lacks_dash ? " Start each item with '- '." : ""));
}

const Node& parsed_default(const std::string& yaml) {
  thread_local std::map<std::string, Node> parsed;
  const auto found = parsed.find(yaml);
  return found != parsed.end() ? found->second
                               : parsed.emplace(yaml, parse_document(yaml, "(default)")).first->second;
}

}  // namespace

class Checker {
 public:
  /// `name` is what messages call the value.
  Value read(const Node& node, const Schema& schema, std::string_view name) {
    if (!has_shape_of(node, schema)) refuse_shape(node, schema, name);
    if (schema.type == Schema::Type::one_of) return read_one_of(node, schema, name);

    Value value = absent(schema, node.position);
    value.present_ = true;
    value.given_ = true;
    if (schema.type == Schema::Type::object) {
      read_object(node, schema, name, value);
    } else if (schema.type == Schema::Type::map) {
      for (const Node& entry : node.children) {
        value.items_.push_back(read(entry, schema.children.front(), quote(entry.key)));
        value.items_.back().key_ = entry.key;
      }
    } else if (schema.type == Schema::Type::list) {
      read_list(node, schema, name, value);
    } else if (schema.type == Schema::Type::anything) {
      value.node_ = std::make_shared<const Node>(node);
      value.text_ = node.text;
      value.pending_ = find_pending(node) != nullptr;
    } else {
      try {
        if (node.formula) {
          read_computed(node, schema, value);
        } else {
          read_scalar(node.text, schema, value);
        }
      } catch (const BadText& problem) {
        node.position.fail(fmt::format("{}: {}{}", name, problem.what(), parameter_advice(node.text)));
      }
    }
    value.pending_ = value.pending_ || std::ranges::any_of(value.items_, &Value::pending_);
    return value;
  }

 private:
  Value absent(const Schema& schema, const Position& position) {
    if (++values_ > checked_values_max) {
      position.fail(fmt::format("more than the limit of {} values, counting defaults. Split the file.",
                                checked_values_max));
    }
    Value value;
    value.type_ = schema.type;
    value.dimension_ = schema.dimension;
    value.position_ = position;
    return value;
  }

  static void read_computed(const Node& node, const Schema& schema, Value& value) {
    const std::string text = text_for(node, schema);
    if (!node.formula->pending) return read_scalar(text, schema, value);
    value.pending_ = true;
    value.text_ = text;
    value.integer_ = std::clamp<std::int64_t>(1, schema.least, schema.most);
    value.number_ = static_cast<double>(value.integer_);
  }

  static void read_scalar(const std::string& text, const Schema& schema, Value& value) {
    value.text_ = text;
    bool in_range = true;
    switch (schema.type) {
      case Schema::Type::boolean:
        value.integer_ = read_boolean(text) ? 1 : 0;
        break;
      case Schema::Type::integer:
        value.integer_ = parse_integer(text);
        value.number_ = static_cast<double>(value.integer_);
        in_range = value.integer_ >= schema.least && value.integer_ <= schema.most;
        break;
      case Schema::Type::number:
      case Schema::Type::quantity:
        value.number_ = read_real(text, schema);
        in_range = (schema.min.empty() || value.number_ >= read_real(schema.min, schema)) &&
                   (schema.max.empty() || value.number_ <= read_real(schema.max, schema));
        break;
      case Schema::Type::choice:
        if (!find_choice(schema, text)) {
          throw BadText(fmt::format("{} is not a valid choice. {}", quote(text),
                                    suggestion(text, schema.choices, "choices")));
        }
        value.text_ = *find_choice(schema, text);
        break;
      case Schema::Type::bytes:
        value.bytes_ = read_hex(text);
        if (std::ssize(value.bytes_) < schema.least || std::ssize(value.bytes_) > schema.most) {
          throw BadText(fmt::format("{} has {} bytes. It takes: {}.", quote(text), value.bytes_.size(),
                                    describe_type(schema)));
        }
        break;
      case Schema::Type::uid:
        value.bytes_ = read_uid(text);
        break;
      case Schema::Type::path:
        if (text.empty()) throw BadText("the path is empty. Name a file.");
        try {
          value.files().announce(value.file_name());
        } catch (const Error& error) {
          throw BadText(error.what());
        }
        break;
      default:
        break;
    }
    if (!in_range) {
      throw BadText(fmt::format("{} is out of range. It takes: {}.", quote(text), describe_type(schema)));
    }
  }

  void read_list(const Node& node, const Schema& schema, std::string_view name, Value& value) {
    const std::int64_t length = node.is_scalar() ? 1 : std::ssize(node.children);
    if (length < schema.least || length > schema.most) {
      node.position.fail(fmt::format("{} has {} items. It takes: {}.", name, length, describe_type(schema)));
    }
    if (node.is_scalar()) value.items_.push_back(read(node, schema.children.front(), name));
    const std::string item_name = fmt::format("an item of {}", name);
    for (const Node& item : node.children)
      value.items_.push_back(read(item, schema.children.front(), item_name));
  }

  void read_object(const Node& node, const Schema& schema, std::string_view name, Value& value) {
    for (const Node& entry : node.children) {
      if (declared_key(schema, entry.key)) continue;
      entry.key_position.fail(fmt::format("unknown key {} in {}. {}", quote(entry.key), name,
                                          unknown_key_advice(entry.key, schema)));
    }
    value.items_.reserve(schema.children.size());
    for (const Schema& key : schema.children) {
      if (const Node* entry = node.find(key.name)) {
        value.items_.push_back(read(*entry, key, key.name));
      } else if (key.is_required) {
        node.position.fail(
            fmt::format("{} needs the key '{}'. It takes: {}.", name, key.name, describe_type(key)));
      } else if (key.default_yaml) {
        value.items_.push_back(read(parsed_default(*key.default_yaml), key, key.name));
        mark_as_default(value.items_.back(), node.position);
      } else {
        value.items_.push_back(absent(key, node.position));
      }
      value.items_.back().key_ = key.name;
    }
  }

  static void mark_as_default(Value& value, const Position& position) {
    value.given_ = false;
    value.position_ = position;
    for (Value& item : value.items_) mark_as_default(item, position);
  }

  /// If nothing fits, the complaint is that of the alternative which the user most likely meant.
  Value read_one_of(const Node& node, const Schema& schema, std::string_view name) {
    if (node.is_null()) refuse_shape(node, schema, name);
    std::vector<std::string> words;
    std::vector<std::string> complaints;
    for (const Schema& alternative : schema.children) {
      if (!has_shape_of(node, alternative)) continue;
      if (alternative.type == Schema::Type::choice && !find_choice(alternative, node.text)) {
        words.insert(words.end(), alternative.choices.begin(), alternative.choices.end());
        continue;
      }
      try {
        return read(node, alternative, name);
      } catch (const Error& error) {
        complaints.emplace_back(error.what());
      }
    }
    if (const auto meant = likely_meant(node.text, words)) {
      node.position.fail(
          fmt::format("{} cannot be {}. Did you mean {}?", name, quote(node.text), quote(*meant)));
    }
    if (complaints.empty() || (complaints.size() > 1 && node.is_scalar())) refuse_shape(node, schema, name);
    const std::string others = words.empty() ? "" : fmt::format(" It also takes: {}.", joined(words));
    throw Error(errors::bad_file, complaints.front() + others);
  }

  std::size_t values_ = 0;
};

Value check(const Node& node, const Schema& schema) {
  ReadingCheckpoint::pass();
  return Checker().read(node, schema, schema.name.empty() ? "the file" : schema.name);
}

}  // namespace cellbench::engine
