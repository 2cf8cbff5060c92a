#include "daemon/engine/files/value.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {

void Value::expect(bool right_type, std::string_view wanted) const {
  if (!present_) throw std::logic_error(fmt::format("'{}' was read, but it is absent", key_));
  if (!right_type) throw std::logic_error(fmt::format("'{}' was read as {}, which it is not", key_, wanted));
}

bool Value::is(std::string_view word) const {
  return present_ && (type_ == Schema::Type::choice || type_ == Schema::Type::text) && text_ == word;
}

bool Value::boolean() const {
  expect(type_ == Schema::Type::boolean, "a boolean");
  return integer_ != 0;
}

std::int64_t Value::integer() const {
  expect(type_ == Schema::Type::integer, "an integer");
  return integer_;
}

double Value::number() const {
  expect(type_ == Schema::Type::integer || type_ == Schema::Type::number || type_ == Schema::Type::quantity,
         "a number");
  return number_;
}

double Value::in(std::string_view unit) const {
  expect(type_ == Schema::Type::quantity, "a quantity");
  return convert(number_, dimension_, unit);
}

Duration Value::duration() const {
  expect(type_ == Schema::Type::quantity && dimension_ == Dimension::time, "a time");
  return from_seconds(number_);
}

const std::string& Value::text() const {
  expect(type_ != Schema::Type::list && type_ != Schema::Type::object && type_ != Schema::Type::map, "text");
  return text_;
}

const Bytes& Value::bytes() const {
  expect(type_ == Schema::Type::bytes || type_ == Schema::Type::uid, "bytes");
  return bytes_;
}

const Files& Value::files() const { return position_.origin ? *position_.origin->files : *host_files(); }

std::string Value::content(std::size_t size_limit) const {
  try {
    return files().read(file_name(), size_limit);
  } catch (const Error& error) {
    fail(error.what());
  }
}

bool Value::names_file() const { return files().is_file(file_name()); }

std::filesystem::path Value::path() const {
  if (!files().on_host()) fail("a submitted scenario cannot use the server's files. Run this one locally.");
  return file_name();
}

std::filesystem::path Value::file_name() const {
  expect(type_ == Schema::Type::path || type_ == Schema::Type::text, "a path");
  return position_.origin ? position_.origin->folder / text_ : std::filesystem::path(text_);
}

const Node& Value::node() const {
  expect(node_ != nullptr, "a node");
  return *node_;
}

const Value& Value::operator[](std::string_view key) const {
  expect(type_ == Schema::Type::object || type_ == Schema::Type::map, "an object");
  if (const Value* item = find_word(items_, key, &Value::key_)) return *item;
  throw std::logic_error(fmt::format("'{}' has no key '{}'", key_, key));
}

bool Value::has(std::string_view key) const {
  if (present_ && type_ == Schema::Type::object) return (*this)[key].present_;
  return find_word(items_, key, &Value::key_) != nullptr;
}

std::string to_text(const Value& value) {
  if (value.node_) return to_yaml(*value.node_);
  const bool is_list = value.type_ == Schema::Type::list;
  if (!is_list && value.type_ != Schema::Type::object && value.type_ != Schema::Type::map) return value.text_;
  std::vector<std::string> parts;
  for (const Value& item : value.items_) {
    if (item.present_) parts.push_back(is_list ? to_text(item) : item.key_ + ": " + to_text(item));
  }
  return is_list ? "[" + joined(parts) + "]" : "{" + joined(parts) + "}";
}

}  // namespace cellbench::engine
