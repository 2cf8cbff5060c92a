#include "daemon/host/http/parser.hpp"
#include "tests/support/support.hpp"

namespace cellbench::http {
namespace {

Parser::Message parsed(std::string_view text, std::size_t piece_size,
                       Parser::Side side = Parser::Side::request) {
  Parser parser(side);
  std::string input;
  for (std::size_t at = 0; at < text.size(); at += piece_size) {
    input += text.substr(at, piece_size);
    parser.take(input);
    parser.take(input);
  }
  parser.close();
  return parser.message();
}

int parser_refusal(std::string_view text, std::size_t piece_size) {
  try {
    parsed(text, piece_size);
  } catch (const Refusal& refusal) {
    return static_cast<int>(refusal.status());
  }
  return 0;
}

TEST_CASE("a request reads the same in pieces of any size") {
  const auto message =
      parsed("POST /a?b=c HTTP/1.1\r\nX-Tag: one\r\nx-TAG: two\r\nContent-Length: 5\r\n\r\nhello",
             GENERATE(1U, 2U, 7U, 1000U));
  CHECK(message.method == "POST");
  CHECK(message.target == "/a?b=c");
  CHECK(message.headers == Headers{{"content-length", "5"}, {"x-tag", "one, two"}});
  CHECK(message.length == 5U);
  CHECK(message.body == "hello");
  CHECK(message.done);
}

TEST_CASE("the parser stops after the head, and again before the next request") {
  Parser parser(Parser::Side::request);
  std::string input = "POST / HTTP/1.1\r\nContent-Length: 2\r\n\r\nokGET /next";
  parser.take(input);
  CHECK(parser.message().head_done);
  CHECK(input == "okGET /next");
  parser.take(input);
  CHECK(parser.message().done);
  CHECK(input == "GET /next");
}

TEST_CASE("chunks are joined, and a trailer changes no header") {
  const auto message = parsed(
      "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\nOrigin: x\r\n\r\n",
      GENERATE(1U, 1000U));
  CHECK(message.done);
  CHECK(message.body == "abc");
  CHECK_FALSE(message.length);
  CHECK_FALSE(message.headers.contains("origin"));
}

TEST_CASE("the version and the Connection header say whether a connection is kept") {
  CHECK(parsed("GET / HTTP/1.1\r\n\r\n", 100).keep_alive);
  CHECK_FALSE(parsed("GET / HTTP/1.1\r\nConnection: close\r\n\r\n", 100).keep_alive);
  CHECK_FALSE(parsed("GET / HTTP/1.0\r\n\r\n", 100).keep_alive);
}

TEST_CASE("malformed HTTP is refused") {
  const std::string text =
      GENERATE("nonsense\r\n\r\n", "GET / HTTP/9.9\r\n\r\n", "GET / HTTP/1.1\r\nno colon\r\n\r\n",
               "POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n",
               "POST / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n",
               "POST / HTTP/1.1\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n",
               "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n");
  CAPTURE(text);
  CHECK(parser_refusal(text, 1000) == 400);
}

TEST_CASE("a head has a limit however it arrives, and so has a chunk's") {
  const std::size_t piece_size = GENERATE(100U, 100'000U);
  const auto head_of = [](int lines) {
    std::string text = "GET / HTTP/1.1\r\n";
    for (int i = 0; i < lines; ++i) text += "X: " + std::string(95, 'x') + "\r\n";
    return text + "\r\n";
  };
  CHECK(parser_refusal(head_of(163), piece_size) == 0);
  CHECK(parser_refusal(head_of(164), piece_size) == 431);
  CHECK(parser_refusal("POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1;" + std::string(20'000, 'x'),
                       piece_size) == 431);
}

TEST_CASE("closing ends a response of no stated length, but not one that is cut short") {
  const auto endless = parsed("HTTP/1.1 201 Created\r\n\r\nall", 5, Parser::Side::response);
  CHECK(endless.status == 201);
  CHECK(endless.body == "all");
  CHECK(endless.done);
  CHECK_FALSE(parsed("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nall", 5, Parser::Side::response).done);
}

TEST_CASE("a response's head has its status, reason and headers") {
  CHECK(response_head(Status::go_on) == "HTTP/1.1 100 Continue\r\n\r\n");
  CHECK(response_head(Status::too_many_requests, {{"Retry-After", "1"}, {"X-Own", "a b"}}) ==
        "HTTP/1.1 429 Too Many Requests\r\nRetry-After: 1\r\nX-Own: a b\r\n\r\n");
}

}  // namespace
}  // namespace cellbench::http
