#include "daemon/host/http/server.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "daemon/host/http/parser.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::http {
namespace {

constexpr Duration sweep_interval = 250ms;
constexpr Duration linger_time = 2s;
/// Quick work is finished even for a client that has ended its side of the connection.
constexpr Duration hang_up_grace = 1s;
constexpr int body_timeout_factor = 3;
constexpr std::uint64_t file_piece_size = 65536;

/// Unless a response says otherwise, a browser may not run, frame, keep or embed it.
Headers guarding_headers() {
  return {{"Cache-Control", "no-store"},
          {"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'"},
          {"Cross-Origin-Resource-Policy", "same-origin"},
          {"Referrer-Policy", "same-origin"},
          {"X-Content-Type-Options", "nosniff"}};
}

Response guarded(const Response::Sequel& make) {
  try {
    return make();
  } catch (const Error& error) {
    return Response::refusal(error);
  } catch (const std::exception& error) {
    logging::warning("a request failed: {}", error.what());
    return Response::refusal(Error(errors::internal_error, error.what()));
  }
}

}  // namespace

class Server::Connection final : public Stream, public std::enable_shared_from_this<Connection> {
 public:
  Connection(Server& server, std::shared_ptr<Socket> socket, const Address& address)
      : server_(server),
        socket_(std::move(socket)),
        blank_{.peer = socket_->peer(), .local = address.is_unix(), .tls = address.tls} {}

  void await_request() {
    phase_ = Phase::head;
    parser_ = std::make_unique<Parser>(Parser::Side::request);
    request_ = blank_;
    request_.abandoned = abandoned_;
    allow(server_.limits_.timeout);
    advance();
  }

  bool is_being_answered() const { return phase_ == Phase::answer || phase_ == Phase::stream; }

  void check_deadline(Instant now) {
    if (working_since_ && now >= *working_since_ + hang_up_grace && socket_->has_hung_up()) abandon_work();
    if (phase_ == Phase::stream && socket_->has_vanished()) return close();
    if (now < deadline_) return;
    if (phase_ != Phase::body && (phase_ != Phase::head || input_.empty())) return close();
    refuse(
        Refusal(Status::request_timeout, errors::request_too_slow, "the request took too long to arrive."));
  }

  void abandon_work() { abandoned_->request(SIGHUP); }

  void close() {
    if (std::exchange(phase_, Phase::closed) == Phase::closed) return;
    const auto self = shared_from_this();
    socket_->close();
    abandon_work();
    if (!working_since_) drop_body();
    server_.connections_.remove(self);
    for (Action& action : std::exchange(close_actions_, {})) server_.loop_.post(std::move(action));
  }

  void write(std::string_view data) override {
    if (phase_ != Phase::stream || ending_) return;
    if (output_.size() + data.size() > server_.limits_.backlog_bytes) return close();
    output_ += data;
    flush();
  }

  void offer(std::string_view data) override {
    if (output_.size() + data.size() <= server_.limits_.backlog_bytes / 2) write(data);
  }

  void end() override {
    if (phase_ == Phase::stream && !ending_) allow(server_.limits_.timeout);
    ending_ = true;
    flush();
  }

  void on_close(Action action) override {
    if (phase_ == Phase::closed) return server_.loop_.post(std::move(action));
    close_actions_.push_back(std::move(action));
  }

 private:
  enum class Phase : std::uint8_t { head, body, answer, stream, linger, closed };

  void allow(Duration time) { deadline_ = server_.loop_.now() + time; }

  void read_more() {
    if (std::exchange(reading_, true)) return;
    socket_->read([self = shared_from_this()](std::string_view data) {
      self->reading_ = false;
      if (data.empty()) return self->close();
      if (self->phase_ != Phase::head && self->phase_ != Phase::body) return self->read_more();
      self->input_ += data;
      self->advance();
    });
  }

  void advance() {
    Parser::Message& message = parser_->message();
    try {
      parser_->take(input_);
      if (phase_ == Phase::head && message.head_done) accept_head(message);
      if (phase_ == Phase::body) check_size(message.body.size());
    } catch (const Error& error) {
      return refuse(error);
    }
    if (!message.done) return read_more();
    request_.body = std::move(message.body);
    keep_alive_ = message.keep_alive;
    phase_ = Phase::answer;
    deadline_ = Instant::max();
    respond(guarded([this] { return route_->handler(request_); }));
  }

  void accept_head(Parser::Message& message) {
    request_.method = message.method;
    request_.headers = std::move(message.headers);
    route_ = &match(server_.routes_, message.target, request_);
    server_.gate_(request_, *route_);
    check_size(message.length.value_or(0));
    phase_ = Phase::body;
    allow(body_timeout_factor * server_.limits_.timeout);
    message.body.reserve(message.length.value_or(0));
    parser_->take(input_);
    if (message.done || request_.header("expect") != "100-continue") return;
    output_ = response_head(Status::go_on);
    flush();
  }

  /// This also takes the body's share of the server's total.
  void check_size(std::uint64_t size) {
    if (size > route_->body_max) {
      http::refuse(Status::content_too_large, errors::request_too_large,
                   "the request is larger than the limit of {} bytes.", route_->body_max);
    }
    const Limits& limits = server_.limits_;
    if (size <= std::max(body_share_, limits.small_body_bytes)) return;
    const std::size_t total = server_.bodies_bytes_ - body_share_ + size;
    if (total > limits.bodies_bytes) {
      http::refuse(Status::too_many_requests, errors::too_many_requests,
                   "the large requests that are under way may take {} bytes together. Try again in a second.",
                   limits.bodies_bytes);
    }
    server_.bodies_bytes_ = total;
    body_share_ = size;
  }

  /// A string that is only cleared or assigned to would keep its memory.
  void drop_body() {
    std::string().swap(request_.body);
    std::string().swap(parser_->message().body);
    server_.bodies_bytes_ -= std::exchange(body_share_, 0);
  }

  /// For a request that was not read to its end, so that nothing can follow it.
  void refuse(const Error& error) {
    keep_alive_ = false;
    phase_ = Phase::answer;
    respond(Response::refusal(error));
  }

  void defer(std::function<Response::Sequel()> work) {
    if (server_.slow_jobs_ >= server_.limits_.slow_jobs) {
      return refuse(Refusal(Status::too_many_requests, errors::too_many_requests,
                            "the server is busy with other requests. Try again in a second."));
    }
    ++server_.slow_jobs_;
    working_since_ = server_.loop_.now();
    if (server_.abandons_work_) abandon_work();
    std::string().swap(request_.body);  // The work has its own copy, which takes over the share.
    server_.loop_.offload([self = shared_from_this(), work = std::move(work)]() mutable -> Action {
      Response::Sequel sequel;
      const Response failure = guarded([&] {
        sequel = work();
        return Response();
      });
      work = nullptr;
      return [self = std::move(self), sequel, failure] {
        --self->server_.slow_jobs_;
        self->working_since_.reset();
        self->respond(sequel ? guarded(sequel) : failure);
      };
    });
  }

  void respond(Response response) {
    if (response.work && phase_ != Phase::closed) return defer(std::move(response.work));
    drop_body();
    if (phase_ == Phase::closed) return;
    if (!response.file.empty()) {
      response = guarded([&] {
        open_file(response.file);
        return std::move(response);
      });
    }
    ++server_.answered_[response.status];
    if (response.stream) {
      keep_alive_ = false;
    } else {
      response.headers["Content-Length"] = std::to_string(file_left_ + response.body.size());
    }
    if (!keep_alive_) response.headers["Connection"] = "close";
    response.headers.merge(guarding_headers());
    output_.append(response_head(response.status, response.headers)).append(response.body);
    ending_ = !response.stream;
    if (response.stream) {
      phase_ = Phase::stream;
      socket_->allow_stalls();
      deadline_ = Instant::max();
    }
    flush();
    if (!response.stream) return;
    read_more();  // To see the client go.
    try {
      response.stream(shared_from_this());
    } catch (const std::exception& error) {
      logging::warning("a stream failed: {}", error.what());
      close();
    }
  }

  void open_file(const std::filesystem::path& path) {
    file_ = Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
    if (!file_) refuse_if_exhausted(errno);
    struct stat status{};
    if (!file_ || fstat(file_.get(), &status) != 0 || !S_ISREG(status.st_mode))
      http::refuse(Status::not_found, errors::not_found, "there is no such file.");
    file_left_ = static_cast<std::uint64_t>(status.st_size);
  }

  void flush() {
    if (writing_ || phase_ == Phase::closed || phase_ == Phase::linger) return;
    if (output_.empty() && file_left_ > 0) {
      output_.resize(std::min(file_left_, file_piece_size));
      const ssize_t count = ::read(file_.get(), output_.data(), output_.size());
      if (count <= 0) return close();
      output_.resize(static_cast<std::size_t>(count));
      file_left_ -= output_.size();
    }
    if (output_.empty()) return all_sent();
    writing_ = true;
    // A stream may hold a lease, so its client may stall for as long as the stream lasts.
    if (phase_ == Phase::answer || (phase_ == Phase::stream && ending_)) allow(server_.limits_.timeout);
    socket_->write(std::exchange(output_, {}), [self = shared_from_this()](bool written) {
      self->writing_ = false;
      written ? self->flush() : self->close();
    });
  }

  void all_sent() {
    if (is_being_answered()) deadline_ = Instant::max();
    if (!std::exchange(ending_, false)) return;
    file_ = Descriptor();
    if (keep_alive_) return await_request();
    // Closing with input unread would reset the connection, and the client could lose the answer.
    phase_ = Phase::linger;
    allow(linger_time);
    socket_->end_writing();
    read_more();
  }

  Server& server_;
  std::shared_ptr<Socket> socket_;
  const Request blank_;
  Phase phase_ = Phase::head;
  Instant deadline_;
  std::string input_;
  std::unique_ptr<Parser> parser_;
  Request request_;
  const Route* route_ = nullptr;
  std::size_t body_share_ = 0;
  std::optional<Instant> working_since_;
  std::shared_ptr<StopFlag> abandoned_ = std::make_shared<StopFlag>();
  std::string output_;
  Descriptor file_;
  std::uint64_t file_left_ = 0;
  bool reading_ = false;
  bool writing_ = false;
  bool ending_ = false;  ///< The response has nothing beyond `output_` and the file.
  bool keep_alive_ = false;
  std::vector<Action> close_actions_;
};

Server::Server(Loop& loop, Gate gate, Limits limits) : loop_(loop), gate_(std::move(gate)), limits_(limits) {
  loop_.every(sweep_interval, [this] {
    const Instant now = loop_.now();
    for (const auto& connection : std::vector(connections_.begin(), connections_.end())) {
      connection->check_deadline(now);
    }
  });
}

Address Server::listen(const Address& address, const TlsIdentity& tls) {
  return http::listen(loop_, address, tls,
                      [this, address](std::shared_ptr<Socket> socket) { admit(std::move(socket), address); });
}

void Server::abandon_work() {
  abandons_work_ = true;
  for (const auto& connection : connections_) connection->abandon_work();
}

void Server::admit(std::shared_ptr<Socket> socket, const Address& address) {
  if (connections_.size() >= limits_.connections) {
    const auto idle = std::find_if(connections_.begin(), connections_.end(),
                                   [](const auto& connection) { return !connection->is_being_answered(); });
    if (idle == connections_.end()) return socket->close();
    (*idle)->close();
  }
  connections_.push_back(std::make_shared<Connection>(*this, std::move(socket), address));
  connections_.back()->await_request();
}

}  // namespace cellbench::http
