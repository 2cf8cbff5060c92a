#include <atomic>
#include <future>
#include <latch>
#include <thread>

#include "daemon/host/http/client.hpp"
#include "daemon/host/http/server.hpp"
#include "tests/support/manual_loop.hpp"
#include "tests/support/support.hpp"

namespace cellbench::http {
namespace {

using Catch::Contains;
using Catch::EndsWith;
using Catch::StartsWith;

struct ServerRig {
  struct Peer {
    std::shared_ptr<Socket> socket;
    std::string received;
    bool closed = false;

    void read() {
      socket->read([this](std::string_view data) {
        received += data;
        closed = data.empty();
        if (!closed) read();
      });
    }
  };

  ServerRig() {
    server.listen(address);
    server.add({.method = "POST", .path = "/echo", .body_max = 10, .handler = [](const Request& request) {
                  return Response::of("text/plain", request.body);
                }});
    server.add({.method = "GET", .path = "/", .handler = [this](const Request& request) {
                  return answer(request);
                }});
  }

  Peer& send(const std::string& text) {
    Peer& peer = peers.emplace_back();
    connect(loop, address, {},
            [&](std::shared_ptr<Socket> socket, const std::string&) { peer.socket = std::move(socket); });
    loop.run_until([&] { return peer.socket != nullptr; });
    peer.socket->write(text, [](bool) {});
    peer.read();
    return peer;
  }

  std::string all_from(const Peer& peer) {
    loop.run_until([&] { return peer.closed; });
    return peer.received;
  }

  void await(const Peer& peer, std::string_view end) {
    loop.run_until([&] { return peer.received.ends_with(end); });
  }

  std::string get() { return all_from(send("GET / HTTP/1.1\r\nConnection: close\r\n\r\n")); }

  testing::TempDir folder;
  Address address{.path = folder / "socket"};
  testing::ManualLoop loop;
  Server server{
      loop,
      [](Request& request, const Route&) {
        if (request.header("x-user") == "stranger")
          throw Refusal(Status::forbidden, errors::bad_usage, "no.");
      },
      {.connections = 8, .slow_jobs = 4, .backlog_bytes = 1000, .bodies_bytes = 20, .small_body_bytes = 2}};
  std::function<Response(const Request&)> answer;
  std::list<Peer> peers;
};

TEST_CASE_METHOD(ServerRig,
                 "a response has its length and the guarding headers that it does not set itself") {
  answer = [](const Request&) {
    return Response{.status = Status::created, .headers = {{"Cache-Control", "private"}}, .body = "hi"};
  };
  CHECK(get() ==
        "HTTP/1.1 201 Created\r\n"
        "Cache-Control: private\r\n"
        "Connection: close\r\n"
        "Content-Length: 2\r\n"
        "Content-Security-Policy: default-src 'none'; frame-ancestors 'none'\r\n"
        "Cross-Origin-Resource-Policy: same-origin\r\n"
        "Referrer-Policy: same-origin\r\n"
        "X-Content-Type-Options: nosniff\r\n"
        "\r\nhi");
}

TEST_CASE_METHOD(ServerRig, "requests that come together are answered in their order") {
  const Peer& peer = send(
      "POST /echo HTTP/1.1\r\nContent-Length: 3\r\n\r\nonePOST /echo HTTP/1.1\r\nContent-Length: "
      "3\r\n\r\ntwo");
  await(peer, "two");
  CHECK_THAT(peer.received, Contains("\r\n\r\noneHTTP/1.1 200 OK\r\n") && !Contains("Connection"));
  CHECK(server.answered().at(Status::ok) == 2);
}

TEST_CASE_METHOD(ServerRig,
                 "a client that asks first is told to go on, or refused before it sends its body") {
  const std::string head = "POST /echo HTTP/1.1\r\nExpect: 100-continue\r\n";
  Peer& peer = send(head + "Content-Length: 2\r\n\r\n");
  await(peer, "\r\n\r\n");
  CHECK(peer.received == "HTTP/1.1 100 Continue\r\n\r\n");
  peer.socket->write("ok", [](bool) {});
  await(peer, "ok");
  CHECK_THAT(all_from(send(head + "Content-Length: 11\r\n\r\n")), StartsWith("HTTP/1.1 413 "));
  CHECK_THAT(all_from(send(head + "Content-Length: 2\r\nX-User: stranger\r\n\r\n")),
             StartsWith("HTTP/1.1 403 "));
}

TEST_CASE_METHOD(ServerRig, "a body in chunks has the route's limit too") {
  CHECK_THAT(all_from(send("POST /echo HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nb\r\n01234567890\r\n")),
             StartsWith("HTTP/1.1 413 "));
}

TEST_CASE_METHOD(ServerRig, "what a handler throws becomes a refusal") {
  answer = [](const Request&) -> Response { fail(errors::bad_file, "wrong"); };
  CHECK_THAT(get(), StartsWith("HTTP/1.1 400 ") && Contains("bad_file"));
  answer = [](const Request&) -> Response { throw std::logic_error("a bug"); };
  CHECK_THAT(get(), StartsWith("HTTP/1.1 500 ") && Contains("internal_error"));
}

TEST_CASE_METHOD(ServerRig, "a file is sent whole, and a link or a folder is not") {
  const std::string text = std::string(200'000, 'x') + "end";
  write_file(folder / "file", text);
  create_symlink(folder / "file", folder / "link");
  const auto fetch = [&](const char* name) {
    answer = [this, name](const Request&) { return Response{.file = folder / name}; };
    return get();
  };
  const std::string whole = fetch("file");
  CHECK(whole.find("Content-Length: 200003\r\n") != std::string::npos);
  CHECK(whole.ends_with("\r\n\r\n" + text));
  for (const char* name : {"link", ".", "absent"}) CHECK_THAT(fetch(name), StartsWith("HTTP/1.1 404 "));
}

TEST_CASE_METHOD(ServerRig, "a stream has no length and no time limit, and ends from either side") {
  std::shared_ptr<Stream> stream;
  int closings = 0;
  answer = [&](const Request&) {
    return Response::events([&](const std::shared_ptr<Stream>& opened) {
      stream = opened;
      stream->on_close([&] { ++closings; });
    });
  };
  Peer& peer = send("GET / HTTP/1.1\r\n\r\n");
  await(peer, "\r\n\r\n");
  CHECK_THAT(peer.received, Contains("Connection: close") && !Contains("Content-Length"));
  loop.advance(5min);
  stream->write(event_text("job", "1"));
  await(peer, "event: job\ndata: 1\n\n");
  SECTION("the server ends it") {
    stream->write("last");
    stream->end();
    CHECK_THAT(all_from(peer), EndsWith("last"));
    loop.advance(3s);
  }
  SECTION("the client misses what is offered past half its backlog") {
    stream->offer(std::string(501, 'x'));
    stream->offer("last");
    stream->end();
    CHECK_THAT(all_from(peer), EndsWith("1\n\nlast"));
    loop.advance(3s);
  }
  SECTION("the client goes") { peer.socket->close(); }
  SECTION("the client falls behind") { stream->write(std::string(1001, 'x')); }
  loop.run_until([&] { return closings == 1; });
  CHECK(server.connection_count() == 0);
}

TEST_CASE_METHOD(ServerRig, "a head has ten seconds to arrive, and a body thirty") {
  const Peer& idle = send("");
  const Peer& head = send("POST /echo HTTP/1.1\r\nContent-Length: 1\r\n\r\n!GET / HT");
  const Peer& body = send("POST /echo HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
  await(head, "!");
  await(body, "\r\n\r\n");
  loop.advance(9750ms);
  CHECK(server.connection_count() == 3);
  loop.advance(250ms);
  CHECK(all_from(idle).empty());
  CHECK_THAT(all_from(head), Contains("!HTTP/1.1 408 "));
  loop.advance(19750ms);
  CHECK(server.answered().at(Status::request_timeout) == 1);
  loop.advance(250ms);
  CHECK_THAT(all_from(body), Contains("HTTP/1.1 408 "));
}

TEST_CASE_METHOD(ServerRig, "large bodies share a total, and each gives its share back") {
  const std::string head = "POST /echo HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 10\r\n\r\n";
  const auto first_answer = [&](const std::string& request) {
    const Peer& peer = send(request);
    loop.run_until([&] { return !peer.received.empty(); });
    return peer.received.substr(9, 3);
  };
  for (int i = 0; i < 2; ++i) CHECK(first_answer(head) == "100");
  CHECK(first_answer(head) == "429");
  CHECK(first_answer("POST /echo HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n") == "429");
  CHECK(first_answer("POST /echo HTTP/1.1\r\nContent-Length: 2\r\n\r\nin") == "200");
  SECTION("by its answer") {
    peers.front().socket->write("0123456789", [](bool) {});
    await(peers.front(), "789");
  }
  SECTION("by its end") {
    peers.front().socket->close();
    loop.run_until([&] { return server.connection_count() == 4; });
  }
  CHECK(first_answer(head) == "100");
  CHECK(first_answer(head) == "429");
}

TEST_CASE_METHOD(ServerRig, "a stream outlasts a client that reads nothing") {
  std::shared_ptr<Stream> stream;
  answer = [&](const Request&) {
    return Response::events([&](const std::shared_ptr<Stream>& opened) { stream = opened; });
  };
  std::shared_ptr<Socket> client;
  connect(loop, address, {},
          [&](std::shared_ptr<Socket> socket, const std::string&) { client = std::move(socket); });
  loop.run_until([&] { return client != nullptr; });
  client->write("GET / HTTP/1.1\r\n\r\n", [](bool) {});
  loop.run_until([&] { return stream != nullptr; });
  for (int i = 0; i < 5000; ++i) {
    stream->offer(std::string(400, 'x'));
    loop.run_one(10us);
  }
  loop.advance(5min);
  CHECK(server.connection_count() == 1);
  stream->end();
  loop.advance(11s);
  CHECK(server.connection_count() == 0);
}

TEST_CASE_METHOD(ServerRig, "slow work learns that its client has gone, or that the server stops",
                 "[threads]") {
  std::shared_ptr<const StopFlag> abandoned;
  std::latch may_end(1);
  answer = [&](const Request& request) {
    abandoned = request.abandoned;
    return Response{.work = [&]() -> Response::Sequel {
      may_end.wait();
      return [] { return Response(); };
    }};
  };
  Peer& peer = send("GET / HTTP/1.1\r\n\r\n");
  loop.run_until([&] { return abandoned != nullptr; });
  peer.socket->end_writing();
  loop.advance(5s);
  CHECK(abandoned->signal() == 0);
  SECTION("the client") { peer.socket->close(); }
  SECTION("the server") { server.abandon_work(); }
  loop.advance(1s);
  CHECK(abandoned->signal() != 0);
  may_end.count_down();
  loop.run_until([&] { return !server.answered().empty(); });
}

TEST_CASE_METHOD(ServerRig, "at the limit of connections the oldest idle one makes room") {
  for (int i = 0; i < 8; ++i) send("");
  await(send("POST /echo HTTP/1.1\r\nContent-Length: 2\r\n\r\nin"), "in");
  CHECK(all_from(peers.front()).empty());
  CHECK(server.connection_count() == 8);
}

TEST_CASE_METHOD(ServerRig, "slow work runs beside the loop, up to its limit", "[threads]") {
  std::latch may_end(1);
  std::atomic<int> working = 0;
  const auto loop_thread = std::this_thread::get_id();
  int asked = 0;
  answer = [&](const Request&) {
    ++asked;
    return Response{.work = [&]() -> Response::Sequel {
      const bool beside = std::this_thread::get_id() != loop_thread;
      ++working;
      may_end.wait();
      return [&, beside] {
        return Response{.body = beside && std::this_thread::get_id() == loop_thread ? "right" : "wrong"};
      };
    }};
  };
  for (int i = 0; i < 4; ++i) send("GET / HTTP/1.1\r\nConnection: close\r\n\r\n");
  loop.run_until([&] { return asked == 4 && working == 4; });
  CHECK_THAT(get(), StartsWith("HTTP/1.1 429 "));
  peers.pop_back();
  may_end.count_down();
  for (const Peer& peer : peers) CHECK_THAT(all_from(peer), EndsWith("right"));
}

TEST_CASE_METHOD(ServerRig, "clients on several threads each get their own slow answers", "[threads]") {
  answer = [](const Request& request) {
    return Response{.work = [text = request.parameter("n")]() -> Response::Sequel {
      if (text == "0") fail(errors::bad_file, "zero");
      return [text] { return Response{.body = text}; };
    }};
  };
  const auto ask_often = [this](int first) {
    int right = 0;
    for (int n = first; n < first + 20; ++n) {
      const Response response = Client{.address = address}.send({.path = fmt::format("/?n={}", n)});
      if (n == 0 ? response.status == Status::bad_request : response.body == std::to_string(n)) ++right;
    }
    return right;
  };
  std::vector<std::future<int>> clients;
  for (const int first : {0, 100, 200}) clients.push_back(std::async(std::launch::async, ask_often, first));
  for (auto& client : clients) {
    loop.run_until([&] { return client.wait_for(0s) == std::future_status::ready; });
    CHECK(client.get() == 20);
  }
}

}  // namespace
}  // namespace cellbench::http
