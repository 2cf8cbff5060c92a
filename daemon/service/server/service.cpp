#include "daemon/service/server/service.hpp"

#include <stdexcept>

#include "reports/text.hpp"

namespace cellbench::server {

MetricsPage& MetricsPage::metric(std::string name, std::string_view type, std::string_view help) {
  name_ = std::move(name);
  text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help, type);
  return *this;
}

void MetricsPage::value(double number, const Labels& labels) {
  text_ += name_;
  for (const auto& label : labels) {
    text_ += fmt::format("{}{}=\"", &label == &labels.front() ? '{' : ',', label.first);
    for (const char letter : reports::valid_utf8(label.second)) {
      if (letter == '"' || letter == '\\' || letter == '\n') text_ += '\\';
      text_ += letter == '\n' ? 'n' : letter;
    }
    text_ += &label == &labels.back() ? "\"}" : "\"";
  }
  text_ += fmt::format(" {}\n", number);
}

void Context::route(const char* method, http::Access access, http::Route route) {
  route.method = method;
  route.access = access;
  if (route.access == http::Access::open && route.method != "GET") {
    throw std::logic_error(route.path + " may change something, so it cannot be open");
  }
  http.add(std::move(route));
}

void Context::add_schemas(std::string_view text) {
  const Json added = Json::parse(text);
  for (const std::string& name : added.keys()) schemas.set(name, added[name]);
}

}  // namespace cellbench::server
