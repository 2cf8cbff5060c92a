#include "daemon/host/http/client.hpp"

#include <algorithm>

#include "daemon/host/http/network.hpp"
#include "daemon/host/http/parser.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::http {
namespace {

constexpr Duration client_poll_interval = 100ms;
constexpr std::size_t held_answer_bytes_max = std::size_t{64} << 20;

std::string request_text(const Client& client, const Request& request) {
  Headers headers = request.headers;
  headers["Host"] = client.address.authority();
  headers["Connection"] = "close";
  if (!client.token.empty()) headers["Authorization"] = "Bearer " + client.token;
  if (!request.body.empty()) headers.emplace("Content-Type", "application/json");
  if (request.method != "GET") headers["Content-Length"] = std::to_string(request.body.size());
  std::string text = fmt::format("{} {} HTTP/1.1\r\n", request.method, request.path);
  for (const auto& [name, value] : headers) {
    if (std::any_of(value.begin(), value.end(), [](unsigned char letter) { return letter < ' '; })) {
      fail(errors::bad_usage, "the value for {} has a line break or another control character.", name);
    }
    text += fmt::format("{}: {}\r\n", name, value);
  }
  return text + "\r\n" + request.body;
}

class Exchange {
 public:
  explicit Exchange(const Client& client) : client_(client) {}

  void send(std::string text) {
    connect(loop_, client_.address, client_.authority,
            [this](std::shared_ptr<Socket> socket, const std::string& problem) {
              if (!socket) give_up(problem);
              socket_ = std::move(socket);
              arrived_ = true;
            });
    wait();
    // A server may refuse early and stop reading, so a failed write still leaves an answer to read.
    socket_->write(std::move(text), [](bool) {});
  }

  /// Returns false when the connection has closed.
  bool receive() {
    bool open = false;
    socket_->read([&](std::string_view data) {
      input_ += data;
      open = !data.empty();
      arrived_ = true;
    });
    wait();
    try {
      parser_.take(input_);
      parser_.take(input_);  // The first call may have stopped after the head.
    } catch (const Refusal&) {
      give_up("its answer is not HTTP");
    }
    if (!open) parser_.close();
    return open;
  }

  Parser::Message& answer() { return parser_.message(); }

  [[noreturn]] void give_up(std::string_view reason) const {
    fail(socket_ ? errors::connection_lost : errors::server_unreachable,
         "no answer from {}: {}. Check the address, and that the server runs.", client_.address.text(),
         reason);
  }

 private:
  void wait() {
    // Counts polls as well as time, so that a process that was suspended looks again before it gives up.
    const auto deadline = steady_now() + client_.timeout;
    for (int late_polls = 0; !std::exchange(arrived_, false);) {
      if (client_.while_waiting) client_.while_waiting();
      if (steady_now() > deadline && ++late_polls > 2) give_up("it stayed silent");
      loop_.run_one(client_poll_interval);
    }
  }

  const Client& client_;
  Loop loop_;
  std::shared_ptr<Socket> socket_;
  Parser parser_{Parser::Side::response};
  std::string input_;
  bool arrived_ = false;
};

}  // namespace

Response Client::send(const Request& request, const std::function<void(std::string_view)>& sink) const {
  if (!token.empty() && !address.is_unix() && !address.tls && !is_loopback(address.host)) {
    fail(errors::bad_usage, "a token is not sent to {} without TLS. Use https://.", address.text());
  }
  Exchange exchange(*this);
  exchange.send(request_text(*this, request));
  Parser::Message& answer = exchange.answer();
  while (!answer.done) {
    if (!exchange.receive() && !answer.done) exchange.give_up("it closed the connection");
    if (sink && answer.status / 100 == 2) sink(std::exchange(answer.body, {}));
    if (answer.body.size() > held_answer_bytes_max) exchange.give_up("its answer is too long");
  }
  return {.status = static_cast<Status>(answer.status),
          .headers = std::move(answer.headers),
          .body = std::move(answer.body)};
}

void EventReader::operator()(std::string_view piece) {
  constexpr std::string_view name_field = "event: ";
  constexpr std::string_view data_field = "data: ";
  const std::size_t searched = pending_.size();
  pending_ += piece;
  if (pending_.size() > held_answer_bytes_max) fail(errors::connection_lost, "an event is too long.");
  for (std::size_t end = pending_.find('\n', searched); end != std::string::npos; end = pending_.find('\n')) {
    const std::string line = pending_.substr(0, end);
    pending_.erase(0, end + 1);
    if (line.starts_with(name_field)) name_ = line.substr(name_field.size());
    if (line.starts_with(data_field)) handler_(name_, Json::parse(line.substr(data_field.size())));
  }
}

}  // namespace cellbench::http
