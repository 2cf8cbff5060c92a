// Live events, to clients as server-sent events and to services as calls.
#pragma once

#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>

#include "daemon/host/http/server.hpp"
#include "daemon/service/server/gate.hpp"

namespace cellbench::server {

/// What an event is about.
struct Topic {
  enum class Kind : std::uint8_t { everything, job, reservation };
  Kind kind = Kind::everything;
  std::int64_t id = 0;

  friend auto operator<=>(const Topic&, const Topic&) = default;
};

class Events {
 public:
  using Listener = std::function<void(std::string_view name, const Json& data)>;
  using Opened = std::function<void(http::Stream&)>;

  /// A quarter of the server's `connections` never goes to streams, so that they cannot keep out a request.
  Events(http::Loop& loop, const Gate& gate, std::size_t connections = http::Limits().connections);

  void publish(Topic topic, std::string_view name, const Json& data);
  /// Publishes it, and keeps it a while for those who come later. A client that is behind misses it.
  void publish_and_keep(Topic topic, std::string_view name, const Json& data);
  /// Ends the topic's streams.
  void close(Topic topic);

  /// For services: `listener` sees every event. It may change the queue only through Loop::post.
  void listen(Listener listener) { listeners_.push_back(std::move(listener)); }
  /// A stream of the topic's events, which ends if its token is revoked. `opened` writes the first.
  http::Response stream(const http::Request& request, Topic topic, Opened opened);
  std::size_t stream_count() const { return subscribers_.size(); }

 private:
  struct Subscriber {
    Topic topic;
    std::string credential;
    std::shared_ptr<http::Stream> stream;
  };
  struct Recent {
    std::deque<std::string> texts;
    std::size_t bytes = 0;
  };

  void send(Topic topic, std::string_view name, const Json& data,
            void (http::Stream::*how)(std::string_view));

  const Gate& gate_;
  std::size_t streams_max_;
  std::list<Subscriber> subscribers_;
  std::vector<Listener> listeners_;
  std::map<Topic, Recent> recent_;
};

}  // namespace cellbench::server
