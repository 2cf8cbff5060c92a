#include "daemon/host/json.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace cellbench::http {
namespace {

constexpr std::size_t json_depth_max = 32;
constexpr std::size_t json_values_max = 1'000'000;

class TreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  Json root = Json::array();

  bool null() override { return put({}); }
  bool boolean(bool value) override { return put(value); }
  bool number_integer(std::int64_t value) override { return put(value); }
  bool number_unsigned(std::uint64_t value) override {
    return put(value > INT64_MAX ? Json(static_cast<double>(value)) : Json(value));
  }
  bool number_float(double value, const std::string&) override { return put(value); }
  bool string(std::string& value) override { return put(std::move(value)); }
  bool binary(binary_t&) override { return false; }
  bool key(std::string& name) override {
    key_ = std::move(name);
    return true;
  }
  bool start_object(std::size_t) override { return open(Json::object()); }
  bool start_array(std::size_t) override { return open(Json::array()); }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    open_.pop_back();
    return true;
  }
  bool parse_error(std::size_t position, const std::string&, const nlohmann::json::exception&) override {
    fail(errors::bad_request, "the JSON is malformed at byte {}.", position);
  }

 private:
  bool put(Json value) {
    if (++values_ > json_values_max)
      fail(errors::bad_request, "the JSON has over {} values.", json_values_max);
    Json& parent = *open_.back();
    last_ = parent.kind() == Json::Kind::array ? &parent.add(std::move(value))
                                               : &parent.add(key_, std::move(value));
    return true;
  }

  bool open(Json container) {
    if (open_.size() > json_depth_max) {
      fail(errors::bad_request, "the JSON is nested over {} levels deep.", json_depth_max);
    }
    put(std::move(container));
    open_.push_back(last_);
    return true;
  }

  std::vector<Json*> open_{&root};
  Json* last_ = nullptr;
  std::string key_;
  std::size_t values_ = 0;
};

void append_quoted(std::string& out, const std::string& text) {
  const auto plain = [](unsigned char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::all_of(text.begin(), text.end(), plain)) {
    out.append(1, '"').append(text).append(1, '"');
  } else {
    out += nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  }
}

std::string checked_text(const Json& value, std::string_view key, std::size_t size_max) {
  if (value.kind() != Json::Kind::text || value.text().size() > size_max ||
      value.text().find('\0') != std::string::npos) {
    fail(errors::bad_request, "'{}' takes text of at most {} bytes, without NUL.", key, size_max);
  }
  return value.text();
}

}  // namespace

Json::Json(const std::vector<std::string>& values)
    : kind_(Kind::array), items_(values.begin(), values.end()) {}

Json Json::array() { return array({}); }

Json Json::object() { return object({}); }

Json Json::array(std::vector<Json> items) {
  Json made;
  made.kind_ = Kind::array;
  made.items_ = std::move(items);
  return made;
}

Json Json::object(std::vector<Member> members) {
  Json made;
  made.kind_ = Kind::object;
  made.keys_.reserve(members.size());
  made.items_.reserve(members.size());
  for (Member& member : members) made.add(std::move(member.first), std::move(member.second));
  return made;
}

Json Json::parse(std::string_view text) {
  TreeBuilder builder;
  nlohmann::json::sax_parse(text.data(), text.data() + text.size(), &builder);
  return std::move(builder.root.items_.at(0));
}

std::vector<std::string> Json::texts() const {
  std::vector<std::string> all;
  all.reserve(items_.size());
  for (const Json& item : items_) all.push_back(item.text());
  return all;
}

const Json& Json::operator[](std::string_view key) const {
  static const Json missing;
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  return found == keys_.end() ? missing : *(items_.begin() + (found - keys_.begin()));
}

Json& Json::add(Json item) { return items_.emplace_back(std::move(item)); }

Json& Json::add(std::string key, Json value) {
  keys_.push_back(std::move(key));
  return add(std::move(value));
}

Json& Json::member(std::string_view key) {
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  return found == keys_.end() ? add(std::string(key), object()) : *(items_.begin() + (found - keys_.begin()));
}

std::string Json::dump() const {
  std::string out;
  dump_to(out);
  return out;
}

void Json::dump_to(std::string& out) const {
  if (kind_ == Kind::text) return append_quoted(out, text_);
  if (kind_ == Kind::array || kind_ == Kind::object) {
    out += kind_ == Kind::array ? '[' : '{';
    for (std::size_t i = 0; i < items_.size(); ++i) {
      if (i > 0) out += ',';
      if (kind_ == Kind::object) {
        append_quoted(out, keys_[i]);
        out += ':';
      }
      items_[i].dump_to(out);
    }
    out += kind_ == Kind::array ? ']' : '}';
  } else if (kind_ == Kind::flag) {
    out += flag() ? "true" : "false";
  } else if (kind_ == Kind::integer) {
    out += std::to_string(integer_);
  } else {
    out += kind_ == Kind::real && std::isfinite(real_) ? fmt::format("{}", real_) : "null";
  }
}

Members::Members(const Json& object, const std::vector<std::string_view>& known) : object_(object) {
  if (object.kind() != Json::Kind::object) fail(errors::bad_request, "the body must be a JSON object.");
  for (const std::string& key : object.keys()) {
    if (std::find(known.begin(), known.end(), key) == known.end()) {
      std::string list;
      for (const std::string_view name : known) list.append(list.empty() ? "" : ", ").append(name);
      fail(errors::bad_request, "the member '{:.100}' is unknown. These are known: {}.", key, list);
    }
    if (std::count(object.keys().begin(), object.keys().end(), key) > 1) {
      fail(errors::bad_request, "the member '{}' is given twice.", key);
    }
  }
}

bool Members::flag(std::string_view key) const {
  const Json& value = object_[key];
  if (!value.is_null() && value.kind() != Json::Kind::flag) {
    fail(errors::bad_request, "'{}' takes true or false.", key);
  }
  return value.flag();
}

std::int64_t Members::integer(std::string_view key, std::int64_t fallback, std::int64_t min,
                              std::int64_t max) const {
  const Json& value = object_[key];
  if (value.is_null()) return fallback;
  if (value.kind() != Json::Kind::integer || value.integer() < min || value.integer() > max) {
    fail(errors::bad_request, "'{}' takes a whole number from {} to {}.", key, min, max);
  }
  return value.integer();
}

std::string Members::text(std::string_view key, std::size_t size_max) const {
  return object_[key].is_null() ? "" : checked_text(object_[key], key, size_max);
}

std::vector<std::string> Members::texts(std::string_view key, std::size_t count_max,
                                        std::size_t size_max) const {
  const Json& list = object_[key];
  if (!list.is_null() && (list.kind() != Json::Kind::array || list.items().size() > count_max)) {
    fail(errors::bad_request, "'{}' takes a list of at most {} texts.", key, count_max);
  }
  for (const Json& item : list.items()) checked_text(item, key, size_max);
  return list.texts();
}

}  // namespace cellbench::http
