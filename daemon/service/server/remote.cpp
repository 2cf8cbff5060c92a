#include "daemon/service/server/remote.hpp"

#include <set>
#include <thread>

#include "daemon/service/server/submission.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/text.hpp"

namespace cellbench::server {
namespace {

constexpr Duration reconnect_timeout = 30s;
constexpr Duration reconnect_interval = 100ms;

[[noreturn]] void raise_refusal(const http::Response& response, const http::Address& address) {
  Json error;
  if (response.body.starts_with(R"({"error":)")) error = Json::parse(response.body)["error"];
  if (error.is_null()) {
    fail(errors::connection_lost, "{} answered with HTTP status {}. Is it a cellbench server?",
         address.text(), static_cast<int>(response.status));
  }
  static std::set<std::string> codes;  // An ErrorCode does not own its name.
  const std::string& blame = error["blame"].text();
  throw Error(
      {*codes.insert(reports::printable(error["code"].text())).first, blame == "input"    ? Blame::input
                                                                      : blame == "device" ? Blame::device
                                                                                          : Blame::bench},
      reports::printable(error["message"].text(), reports::Newlines::keep));
}

http::Request request_of(const std::string& method, const std::string& path, const Json& body,
                         http::Headers headers = {}) {
  http::Request request{.method = method,
                        .path = path,
                        .headers = std::move(headers),
                        .body = body.is_null() ? "" : body.dump()};
  if (request.body.size() > submission_bytes_max) {
    fail(errors::request_too_large,
         "the job takes {} bytes to send, and the limit is {}. Submit fewer or smaller files.",
         request.body.size(), submission_bytes_max);
  }
  return request;
}

}  // namespace

http::Response Remote::send(const http::Request& request, const std::function<void(std::string_view)>& sink) {
  http::Response response = client_.send(request, sink);
  if (static_cast<int>(response.status) / 100 != 2) raise_refusal(response, client_.address);
  reached_ = true;
  return response;
}

void Remote::persist(const std::function<void()>& attempt) {
  for (last_heard_ = steady_now();;) {
    try {
      return attempt();
    } catch (const Error& error) {
      const ErrorCode code = error.code();
      const bool passing = code == errors::connection_lost || code == errors::too_many_requests ||
                           code == errors::server_stopped || (code == errors::server_unreachable && reached_);
      // A script may have started the server on the line before.
      constexpr Duration start_timeout = 3s;
      const bool may_be_starting = code == errors::server_unreachable && !client_.address.path.empty();
      if (!passing && !may_be_starting) throw;
      if (steady_now() > last_heard_ + (passing ? reconnect_timeout : start_timeout)) throw;
      reached_ = reached_ || passing;
    }
    if (client_.while_waiting) client_.while_waiting();
    std::this_thread::sleep_for(reconnect_interval);
  }
}

Json Remote::call(const std::string& method, const std::string& path, const Json& body,
                  http::Headers headers) {
  const http::Request request = request_of(method, path, body, std::move(headers));
  Json answer;
  persist([&] { answer = Json::parse(send(request).body); });
  return answer;
}

Json Remote::call_once(const std::string& method, const std::string& path, const Json& body) {
  return Json::parse(send(request_of(method, path, body)).body);
}

void Remote::listen(const std::string& method, const std::string& path,
                    const std::function<bool(std::string_view, const Json&)>& handler) {
  struct Enough {};
  try {
    persist([&] {
      http::EventReader reader([&](std::string_view name, const Json& data) {
        if (!handler(name, data)) throw Enough();
      });
      send({.method = method, .path = path}, [&](std::string_view piece) {
        if (!piece.empty()) last_heard_ = steady_now();
        reader(piece);
      });
      fail(errors::connection_lost, "{} closed the connection.", client_.address.text());
    });
  } catch (const Enough&) {
    reached_ = true;
  }
}

std::size_t Remote::download(JobId job, const std::filesystem::path& folder) {
  const std::string path = fmt::format("/v1/jobs/{}/files", job);
  const Json files = call("GET", path);
  for (const Json& entry : files.items()) {
    const std::string& name = entry["name"].text();
    if (name.empty() || name.starts_with('.') ||
        name.find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
      fail(errors::write_failed, "the server offers a file named '{}', which is no plain name.",
           reports::printable(name));
    }
    persist([&] {
      AtomicFile file(folder / name);
      send({.path = path + '/' + http::percent_encoded(name)}, [&](std::string_view piece) {
        if (!piece.empty()) last_heard_ = steady_now();
        file.write(piece);
      });
      file.commit();
    });
  }
  return files.items().size();
}

}  // namespace cellbench::server
