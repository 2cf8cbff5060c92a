#include "daemon/host/http/network.hpp"

// Asio 1.74 needs <utility>, which the header above has brought.
#include <netinet/tcp.h>
#include <poll.h>
#include <pwd.h>
#include <sys/stat.h>

#include <array>
#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/write.hpp>
#include <optional>

#include "hil_adapters/base/log.hpp"

namespace cellbench::http {

namespace asio = boost::asio;

struct Loop::State {
  asio::io_context io{1};
  asio::executor_work_guard<asio::io_context::executor_type> busy{io.get_executor()};
  std::optional<asio::signal_set> signals;
  std::optional<asio::thread_pool> pool;
};

namespace {

using Problem = boost::system::error_code;
using Protocol = asio::generic::stream_protocol;
using Endpoints = std::vector<Protocol::endpoint>;
/// One handler type for every operation, so that Asio's templates are compiled once.
using Transferred = std::function<void(const Problem&, std::size_t)>;
using Completed = std::function<void(const Problem&)>;

constexpr std::size_t offload_threads = 8;
constexpr std::size_t socket_read_size = 16384;
constexpr int silent_peer_limit_s = 30;
constexpr Duration accept_retry_delay = 100ms;

void set_socket_option(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

std::string user_name(uid_t user) {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> text{};
  getpwuid_r(user, &entry, text.data(), text.size(), &found);
  return found != nullptr ? found->pw_name : fmt::format("uid {}", user);
}

class AsioSocket final : public Socket, public std::enable_shared_from_this<AsioSocket> {
 public:
  explicit AsioSocket(asio::io_context& io) : socket_(io) {}

  Protocol::socket& lowest() { return socket_; }

  /// Makes a peer that vanished show as a closed connection. Unix sockets refuse these, and need none.
  void tune() {
    const int handle = socket_.native_handle();
    set_socket_option(handle, IPPROTO_TCP, TCP_NODELAY, 1);
    set_socket_option(handle, IPPROTO_TCP, TCP_USER_TIMEOUT, silent_peer_limit_s * 1000);
  }

  /// The first read of a server's socket waits for the handshake.
  SSL* use_tls(std::shared_ptr<asio::ssl::context> context, bool is_server) {
    context_ = std::move(context);
    awaits_handshake_ = is_server;
    tls_ = std::make_unique<asio::ssl::stream<Protocol::socket&>>(socket_, *context_);
    return tls_->native_handle();
  }

  void handshake(asio::ssl::stream_base::handshake_type side, const Completed& done) {
    tls_->async_handshake(side, done);
  }

  void read(std::function<void(std::string_view)> done) override {
    const auto self = shared_from_this();
    if (std::exchange(awaits_handshake_, false)) {
      return handshake(asio::ssl::stream_base::server,
                       [self, done](const Problem& problem) { problem ? done({}) : self->read(done); });
    }
    const Transferred handler = [self, done = std::move(done)](const Problem&, std::size_t count) {
      done({self->input_.data(), count});
    };
    if (tls_) return tls_->async_read_some(asio::buffer(input_), handler);
    socket_.async_read_some(asio::buffer(input_), handler);
  }

  void write(std::string data, std::function<void(bool)> done) override {
    output_ = std::move(data);
    const Transferred handler = [self = shared_from_this(), done = std::move(done)](
                                    const Problem& problem, std::size_t) { done(!problem); };
    if (tls_) return asio::async_write(*tls_, asio::buffer(output_), handler);
    asio::async_write(socket_, asio::buffer(output_), handler);
  }

  void end_writing() override { ::shutdown(socket_.native_handle(), SHUT_WR); }

  void close() override {
    if (!socket_.is_open()) return;
    Problem problem;
    if (socket_.close(problem)) logging::debug("closing a connection: {}", problem.message());
  }

  bool has_hung_up() override {
    pollfd state{socket_.native_handle(), POLLRDHUP, 0};
    return poll(&state, 1, 0) > 0 && ((state.revents & (POLLHUP | POLLERR)) != 0 || tcp_state());
  }

  /// The kernel's time-out would also end a peer that answers each probe with a full window.
  void allow_stalls() override {
    set_socket_option(socket_.native_handle(), IPPROTO_TCP, TCP_USER_TIMEOUT, 0);
  }

  bool has_vanished() override {
    constexpr int unanswered_min = 3;
    const std::optional<tcp_info> state = tcp_state();
    return state && state->tcpi_last_ack_recv > silent_peer_limit_s * 1000U &&
           std::max(state->tcpi_retransmits, state->tcpi_probes) >= unanswered_min;
  }

  std::string peer() override {
    Problem problem;
    const Protocol::endpoint remote = socket_.remote_endpoint(problem);
    if (!problem && remote.protocol().family() != AF_UNIX) {
      asio::ip::tcp::endpoint internet;
      std::memcpy(internet.data(), remote.data(), std::min(remote.size(), internet.capacity()));
      return internet.address().to_string();
    }
    ucred user{};
    socklen_t size = sizeof user;
    const bool known =
        !problem && getsockopt(socket_.native_handle(), SOL_SOCKET, SO_PEERCRED, &user, &size) == 0;
    return known ? user_name(user.uid) : "unknown";
  }

 private:
  /// A Unix socket has none.
  std::optional<tcp_info> tcp_state() {
    tcp_info state{};
    socklen_t size = sizeof state;
    if (getsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_INFO, &state, &size) != 0) return std::nullopt;
    return state;
  }

  Protocol::socket socket_;
  std::shared_ptr<asio::ssl::context> context_;
  std::unique_ptr<asio::ssl::stream<Protocol::socket&>> tls_;
  bool awaits_handshake_ = false;
  std::array<char, socket_read_size> input_;
  std::string output_;
};

std::shared_ptr<asio::ssl::context> new_tls_context() {
  auto context = std::make_shared<asio::ssl::context>(asio::ssl::context::tls);
  SSL_CTX_set_min_proto_version(context->native_handle(), TLS1_2_VERSION);
  return context;
}

std::shared_ptr<asio::ssl::context> server_tls_context(const TlsIdentity& identity) {
  auto context = new_tls_context();
  try {
    context->use_certificate_chain_file(identity.certificate);
    context->use_private_key_file(identity.key, asio::ssl::context::pem);
  } catch (const boost::system::system_error& error) {
    fail(errors::bad_certificate, "cannot use {} with {}: {}. Give a PEM certificate and its key.",
         identity.certificate.string(), identity.key.string(), error.what());
  }
  return context;
}

std::shared_ptr<asio::ssl::context> client_tls_context(const std::filesystem::path& authority) {
  auto context = new_tls_context();
  context->set_verify_mode(asio::ssl::verify_peer);
  try {
    authority.empty() ? context->set_default_verify_paths() : context->load_verify_file(authority);
  } catch (const boost::system::system_error& error) {
    fail(errors::bad_certificate, "cannot use {}: {}. Give a PEM certificate.", authority.string(),
         error.what());
  }
  return context;
}

/// Throws Asio's error if a host is unknown.
Endpoints endpoints_of(asio::io_context& io, const Address& address) {
  if (address.is_unix()) return {asio::local::stream_protocol::endpoint(address.path)};
  Endpoints all;
  for (const auto& entry : asio::ip::tcp::resolver(io).resolve(address.host, std::to_string(address.port))) {
    all.emplace_back(entry.endpoint());
  }
  return all;
}

void remove_dead_socket(asio::io_context& io, const Address& address) {
  std::error_code unknown;
  if (!std::filesystem::is_socket(address.path, unknown)) return;
  Problem problem;
  Protocol::socket probe(io);
  if (probe.connect(endpoints_of(io, address).front(), problem) == asio::error::connection_refused) {
    unlink(address.path.c_str());
  }
}

struct Listener : std::enable_shared_from_this<Listener> {
  explicit Listener(Loop& owner) : loop(owner), acceptor(owner.state().io) {}

  void accept() {
    const auto socket = std::make_shared<AsioSocket>(loop.state().io);
    const Completed handler = [self = shared_from_this(), socket](const Problem& problem) {
      // Such as no descriptor left, which would otherwise spin.
      if (problem) return self->loop.after(accept_retry_delay, [self] { self->accept(); });
      self->accept();
      socket->tune();
      if (self->tls) socket->use_tls(self->tls, true);
      self->accepted(socket);
    };
    acceptor.async_accept(socket->lowest(), handler);
  }

  Loop& loop;
  asio::basic_socket_acceptor<Protocol> acceptor;
  std::shared_ptr<asio::ssl::context> tls;
  std::function<void(std::shared_ptr<Socket>)> accepted;
};

/// Tries each of a host's addresses in turn.
struct Connector : std::enable_shared_from_this<Connector> {
  void attempt(std::size_t index) {
    socket->close();
    const Completed handler = [self = shared_from_this(), index](const Problem& problem) {
      if (!problem) return self->secure();
      if (index + 1 < self->endpoints.size()) return self->attempt(index + 1);
      self->done(nullptr, problem.message());
    };
    socket->lowest().async_connect(endpoints[index], handler);
  }

  void secure() {
    socket->tune();
    if (!tls) return done(socket, "");
    SSL* session = socket->use_tls(tls, false);
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) != 1) {
      SSL_set_tlsext_host_name(session, host.c_str());
      if (SSL_set1_host(session, host.c_str()) != 1) return done(nullptr, "the host's name is malformed");
    }
    socket->handshake(asio::ssl::stream_base::client, [self = shared_from_this()](const Problem& problem) {
      self->done(problem ? nullptr : self->socket, "TLS: " + problem.message());
    });
  }

  std::shared_ptr<AsioSocket> socket;
  Endpoints endpoints;
  std::string host;
  std::shared_ptr<asio::ssl::context> tls;
  std::function<void(std::shared_ptr<Socket>, const std::string&)> done;
};

void await_signal(asio::signal_set& signals, const Action& action) {
  signals.async_wait([&signals, action](const Problem& problem, int) {
    if (problem) return;
    await_signal(signals, action);
    action();
  });
}

}  // namespace

Loop::Loop() : state_(std::make_unique<State>()) {}

Loop::~Loop() = default;

void Loop::run() {
  while (!state_->io.stopped()) {
    try {
      state_->io.run();
    } catch (const std::exception& error) {
      logging::warning("{}", error.what());
    }
  }
  if (state_->pool) state_->pool->join();
}

void Loop::run_one(Duration limit) { state_->io.run_one_for(limit); }

void Loop::stop() { state_->io.stop(); }

void Loop::post(Action action) { asio::post(state_->io, std::move(action)); }

void Loop::after(Duration delay, Action action) {
  const auto timer = std::make_shared<asio::steady_timer>(state_->io, delay);
  timer->async_wait(Completed([timer, action = std::move(action)](const Problem&) { action(); }));
}

void Loop::every(Duration interval, const Action& action) {
  after(interval, [this, interval, action] {
    every(interval, action);
    action();
  });
}

void Loop::offload(std::function<Action()> work) {
  if (!state_->pool) state_->pool.emplace(offload_threads);
  asio::post(*state_->pool, Action([this, work = std::move(work)] { post(work()); }));
}

void Loop::on_signals(const std::vector<int>& numbers, const Action& action) {
  asio::signal_set& signals = state_->signals.emplace(state_->io);
  for (const int number : numbers) signals.add(number);
  await_signal(signals, action);
}

std::shared_ptr<Socket> adopt(Loop& loop, const Descriptor& socket) {
  auto adopted = std::make_shared<AsioSocket>(loop.state().io);
  adopted->lowest().assign(Protocol(AF_UNIX, 0), fcntl(socket.get(), F_DUPFD_CLOEXEC, 0));
  return adopted;
}

Address listen(Loop& loop, Address address, const TlsIdentity& tls,
               std::function<void(std::shared_ptr<Socket>)> accepted) {
  const auto listener = std::make_shared<Listener>(loop);
  listener->accepted = std::move(accepted);
  if (address.tls) listener->tls = server_tls_context(tls);
  try {
    if (address.is_unix()) remove_dead_socket(loop.state().io, address);
    const Protocol::endpoint endpoint = endpoints_of(loop.state().io, address).at(0);
    listener->acceptor.open(endpoint.protocol());
    set_socket_option(listener->acceptor.native_handle(), SOL_SOCKET, SO_REUSEADDR, 1);
    listener->acceptor.bind(endpoint);
    if (address.is_unix()) std::filesystem::permissions(address.path, std::filesystem::perms{0660});
    listener->acceptor.listen();
    // The port is at the same place in IPv4 and IPv6 addresses.
    sockaddr_in bound{};
    std::memcpy(&bound, listener->acceptor.local_endpoint().data(), sizeof bound);
    if (!address.is_unix()) address.port = ntohs(bound.sin_port);
  } catch (const std::runtime_error& error) {
    fail(errors::listen_failed, "cannot listen on {}: {}. Choose another address with --listen.",
         address.text(), error.what());
  }
  listener->accept();
  return address;
}

void connect(Loop& loop, const Address& address, const std::filesystem::path& authority,
             std::function<void(std::shared_ptr<Socket>, const std::string&)> done) {
  const auto connector = std::make_shared<Connector>();
  try {
    connector->endpoints = endpoints_of(loop.state().io, address);
  } catch (const boost::system::system_error& error) {
    return done(nullptr, error.code().message());
  }
  connector->socket = std::make_shared<AsioSocket>(loop.state().io);
  connector->host = address.host;
  if (address.tls) connector->tls = client_tls_context(authority);
  connector->done = std::move(done);
  connector->attempt(0);
}

}  // namespace cellbench::http
