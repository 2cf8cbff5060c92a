#include "daemon/host/http/parser.hpp"

// Beast 1.74 needs <utility>, which the header above has brought.
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/error.hpp>
#include <boost/beast/http/fields.hpp>

namespace cellbench::http {

class Parser::Engine {
 public:
  virtual ~Engine() = default;
  virtual void take(std::string& input) = 0;
  virtual void close() = 0;
};

namespace {

namespace beast = boost::beast;

template <bool is_request>
class BeastEngine final : public Parser::Engine, private beast::http::basic_parser<is_request> {
 public:
  explicit BeastEngine(Parser::Message& message) : message_(message) {
    this->header_limit(header_bytes_max);
    this->body_limit(UINT64_MAX);  // The caller's to enforce: it depends on the route.
  }

  void take(std::string& input) override {
    const bool had_head = message_.head_done;
    while (!input.empty() && !message_.done && message_.head_done == had_head) {
      beast::error_code problem;
      const std::size_t used = this->put(boost::asio::const_buffer(input.data(), input.size()), problem);
      input.erase(0, used);
      // Beast limits each piece of a head by itself, and a chunk's head not at all.
      if (!had_head) head_size_ += used;
      const bool waits = problem == beast::http::error::need_more;
      if (problem == beast::http::error::header_limit || head_size_ > header_bytes_max ||
          (waits && input.size() > header_bytes_max)) {
        throw Refusal(Status::headers_too_large, errors::request_too_large,
                      fmt::format("the headers are longer than {} bytes.", header_bytes_max));
      }
      if (waits) return;
      if (problem)
        throw Refusal(Status::bad_request, errors::bad_request, "malformed HTTP: " + problem.message());
    }
    if (had_head || !message_.head_done) return;
    message_.keep_alive = this->keep_alive();
    if (const auto length = this->content_length()) message_.length = *length;
  }

  void close() override {
    beast::error_code problem;
    if (message_.head_done && !message_.done) this->put_eof(problem);
  }

 private:
  using Text = beast::string_view;

  void on_request_impl(beast::http::verb, Text method, Text target, int, beast::error_code&) override {
    message_.method = std::string(method);
    message_.target = std::string(target);
  }
  void on_response_impl(int status, Text, int, beast::error_code&) override { message_.status = status; }
  void on_field_impl(beast::http::field, Text name, Text value, beast::error_code&) override {
    if (message_.head_done) return;  // A trailer must not change what has been checked.
    std::string& joined = message_.headers[lower_case({name.data(), name.size()})];
    joined.append(joined.empty() ? "" : ", ").append(value.data(), value.size());
  }
  void on_header_impl(beast::error_code&) override { message_.head_done = true; }
  void on_body_init_impl(const boost::optional<std::uint64_t>&, beast::error_code&) override {}
  std::size_t on_body_impl(Text body, beast::error_code&) override {
    message_.body.append(body.data(), body.size());
    return body.size();
  }
  void on_chunk_header_impl(std::uint64_t, Text, beast::error_code&) override {}
  std::size_t on_chunk_body_impl(std::uint64_t, Text body, beast::error_code& problem) override {
    return on_body_impl(body, problem);
  }
  void on_finish_impl(beast::error_code&) override { message_.done = true; }

  Parser::Message& message_;
  std::size_t head_size_ = 0;
};

}  // namespace

Parser::Parser(Side side) {
  if (side == Side::request) {
    engine_ = std::make_unique<BeastEngine<true>>(message_);
  } else {
    engine_ = std::make_unique<BeastEngine<false>>(message_);
  }
}

Parser::~Parser() = default;

void Parser::take(std::string& input) { engine_->take(input); }

void Parser::close() { engine_->close(); }

std::string response_head(Status status, const Headers& headers) {
  constexpr unsigned http_1_1 = 11;
  beast::http::fields fields;
  for (const auto& [name, value] : headers) fields.insert(name, value);
  const beast::http::fields::writer writer(fields, http_1_1, static_cast<unsigned>(status));
  return beast::buffers_to_string(writer.get());
}

}  // namespace cellbench::http
