#include "daemon/host/http/message.hpp"

#include <cctype>
#include <cerrno>
#include <charconv>
#include <cstring>

namespace cellbench::http {

std::string Request::header(const std::string& lower_case_name) const {
  const auto found = headers.find(lower_case_name);
  return found == headers.end() ? "" : found->second;
}

std::string Request::parameter(const std::string& name) const {
  const auto found = parameters.find(name);
  return found == parameters.end() ? "" : found->second;
}

std::int64_t Request::integer(const std::string& name, std::int64_t fallback, std::int64_t min,
                              std::int64_t max) const {
  if (!parameters.contains(name)) return fallback;
  const auto value = whole_number<std::int64_t>(parameter(name));
  if (!value || *value < min || *value > max) {
    fail(errors::bad_request, "'{}' takes a whole number from {} to {}.", name, min, max);
  }
  return *value;
}

Json Request::json() const { return body.empty() ? Json::object() : Json::parse(body); }

std::string event_text(std::string_view name, std::string_view data) {
  return fmt::format("event: {}\ndata: {}\n\n", name, data);
}

Response Response::of(std::string content_type, std::string body) {
  return {.headers = {{"Content-Type", std::move(content_type)}}, .body = std::move(body)};
}

Response Response::json(const Json& value, Status status) {
  Response response = of("application/json", value.dump() + '\n');
  response.status = status;
  return response;
}

void refuse_if_exhausted(int number) {
  if (number != EMFILE && number != ENFILE && number != ENOMEM) return;
  refuse(Status::too_many_requests, errors::too_many_requests,
         "the server cannot open a file: {}. Try again in a second.", std::strerror(number));
}

Response Response::refusal(const Error& error) {
  const Blame blame = error.code().blame;
  Status status = blame == Blame::input ? Status::bad_request : Status::internal_error;
  if (const auto* refused = dynamic_cast<const Refusal*>(&error)) status = refused->status();
  const char* blamed = blame == Blame::input ? "input" : blame == Blame::bench ? "bench" : "device";
  const Json detail =
      Json::object({{"code", error.code().name}, {"message", error.what()}, {"blame", blamed}});
  Response response = json(Json::object({{"error", detail}}), status);
  if (status == Status::unauthorized) response.headers["WWW-Authenticate"] = "Bearer";
  if (status == Status::too_many_requests) response.headers["Retry-After"] = "1";
  return response;
}

Response Response::events(std::function<void(const std::shared_ptr<Stream>&)> opened) {
  return {.headers = {{"Content-Type", "text/event-stream"}}, .stream = std::move(opened)};
}

std::string percent_encoded(std::string_view text) {
  std::string out;
  for (const unsigned char letter : text) {
    const bool plain = std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
    out += plain ? std::string(1, static_cast<char>(letter)) : fmt::format("%{:02X}", letter);
  }
  return out;
}

std::string percent_decoded(std::string_view text) {
  std::string out;
  for (std::size_t i = 0; i < text.size(); ++i) {
    auto letter = static_cast<unsigned char>(text[i]);
    if (letter == '%') {
      const char* digits = text.data() + i + 1;
      if (i + 2 >= text.size() || std::from_chars(digits, digits + 2, letter, 16).ptr != digits + 2 ||
          letter == 0) {
        fail(errors::bad_request, "the URL has a malformed % escape.");
      }
      i += 2;
    }
    out += static_cast<char>(letter);
  }
  return out;
}

}  // namespace cellbench::http
