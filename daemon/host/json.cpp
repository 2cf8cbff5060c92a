#include "daemon/host/json.hpp"

#include <algorithm>

namespace cellbench::http {
namespace {

std::string checked_text(const Json& value, std::string_view key, std::size_t size_max) {
  if (value.kind() != Json::Kind::text || value.text().size() > size_max ||
      value.text().find('\0') != std::string::npos) {
    fail(errors::bad_request, "'{}' takes text of at most {} bytes, without NUL.", key, size_max);
  }
  return value.text();
}

}  // namespace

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
