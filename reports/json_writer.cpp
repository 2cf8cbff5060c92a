#include "reports/json_writer.hpp"

#include <cmath>

#include "reports/text.hpp"

namespace cellbench::reports {

JsonWriter& JsonWriter::new_line() {
  wants_line_ = true;
  return *this;
}

void JsonWriter::separate() {
  if (std::exchange(after_key_, false) || closers_.empty()) return;
  const bool first = std::exchange(container_empty_, false);
  if (!first) out_ += ',';
  if (std::exchange(wants_line_, false) || closers_.size() <= indented_depth_) {
    out_.append("\n").append(indented_depth_ > 0 ? 2 * closers_.size() : 0, ' ');
  } else if (!first && indented_depth_ > 0) {
    out_ += ' ';
  }
}

JsonWriter& JsonWriter::key(std::string_view name) {
  write(name);
  out_ += ':';
  if (indented_depth_ > 0) out_ += ' ';
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::begin(char opener, char closer) {
  separate();
  out_ += opener;
  closers_ += closer;
  container_empty_ = true;
  return *this;
}

JsonWriter& JsonWriter::end() {
  const bool indented = closers_.size() <= indented_depth_ && !container_empty_;
  if (indented) out_.append("\n").append(2 * (closers_.size() - 1), ' ');
  out_ += closers_.back();
  closers_.pop_back();
  container_empty_ = false;
  return *this;
}

JsonWriter& JsonWriter::verbatim(std::string_view json) {
  separate();
  out_ += json;
  return *this;
}

JsonWriter& JsonWriter::write(std::int64_t number) {
  return number < 0 ? verbatim(std::to_string(number)) : write(static_cast<std::uint64_t>(number));
}

JsonWriter& JsonWriter::write(std::uint64_t number) {
  separate();
  append_integer(out_, number);
  return *this;
}

JsonWriter& JsonWriter::write(double number) {
  if (!std::isfinite(number)) return verbatim("null");
  separate();
  append_number(out_, number);
  return *this;
}

JsonWriter& JsonWriter::write(std::string_view text) {
  separate();
  append_json_string(out_, text);
  return *this;
}

JsonWriter& JsonWriter::write(const Json& tree) {
  switch (tree.kind()) {
    case Json::Kind::flag:
      return value(tree.flag());
    case Json::Kind::integer:
      return write(tree.integer());
    case Json::Kind::large:
      return write(tree.as<std::uint64_t>(""));
    case Json::Kind::real:
      return write(tree.number());
    case Json::Kind::text:
      return value(tree.text());
    case Json::Kind::array:
      return value(tree.items());
    case Json::Kind::object:
      begin_object();
      for (std::size_t i = 0; i < tree.keys().size(); ++i) add(tree.keys()[i], tree.items()[i]);
      return end();
    default:
      return verbatim("null");
  }
}

}  // namespace cellbench::reports
