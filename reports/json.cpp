#include "reports/json.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "reports/json_writer.hpp"

namespace cellbench::reports {
namespace {

constexpr std::size_t json_depth_max = 32;

class TreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  explicit TreeBuilder(std::size_t values_max) : values_max_(values_max) {}

  Json root = Json::array();

  bool null() override { return put({}); }
  bool boolean(bool value) override { return put(value); }
  bool number_integer(std::int64_t value) override { return put(value); }
  bool number_unsigned(std::uint64_t value) override { return put(value); }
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
    if (++values_ > values_max_) fail(errors::bad_request, "the JSON has over {} values.", values_max_);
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
  std::size_t values_max_;
};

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

Json Json::parse(std::string_view text, std::size_t values_max) {
  TreeBuilder builder(values_max);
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

const Json& Json::require(bool holds, std::string_view name, std::string_view wanted) const {
  if (!holds)
    fail(errors::bad_request, "'{}' is {}.", name, is_null() ? "missing" : fmt::format("no {}", wanted));
  return *this;
}

const Json& Json::at(std::string_view key, Kind kind) const {
  const Json& found = (*this)[key];
  return found.require(found.kind_ == kind, key, kind == Kind::array ? "list" : "object");
}

std::string Json::dump(std::size_t indented_depth) const {
  return JsonWriter(indented_depth).value(*this).take();
}

}  // namespace cellbench::reports
