#include "daemon/service/server/events.hpp"

#include <algorithm>

namespace cellbench::server {
namespace {

constexpr Duration heartbeat_interval = 2s;
constexpr std::size_t kept_event_bytes_max = std::size_t{256} << 10;
constexpr std::ptrdiff_t streams_per_token_max = 128;

}  // namespace

Events::Events(http::Loop& loop, const Gate& gate, std::size_t connections)
    : gate_(gate), streams_max_(connections * 3 / 4) {
  // Writing is what shows that a peer has vanished.
  loop.every(heartbeat_interval, [this] {
    for (const Subscriber& each : subscribers_) {
      gate_.still_admits(each.credential) ? each.stream->offer(":\n\n") : each.stream->end();
    }
  });
}

void Events::publish(Topic topic, std::string_view name, const Json& data) {
  send(topic, name, data, &http::Stream::write);
}

void Events::send(Topic topic, std::string_view name, const Json& data,
                  void (http::Stream::*how)(std::string_view)) {
  std::string text;
  for (const Subscriber& each : subscribers_) {
    if (each.topic != topic && each.topic != Topic()) continue;
    if (text.empty()) text = http::event_text(name, data.dump());
    (*each.stream.*how)(text);
  }
  for (const Listener& listener : listeners_) listener(name, data);
}

void Events::publish_and_keep(Topic topic, std::string_view name, const Json& data) {
  Recent& recent = recent_[topic];
  recent.bytes += recent.texts.emplace_back(http::event_text(name, data.dump())).size();
  for (; recent.bytes > kept_event_bytes_max; recent.texts.pop_front())
    recent.bytes -= recent.texts.front().size();
  send(topic, name, data, &http::Stream::offer);
}

void Events::close(Topic topic) {
  recent_.erase(topic);
  for (const Subscriber& each : subscribers_) {
    if (each.topic == topic) each.stream->end();
  }
}

http::Response Events::stream(const http::Request& request, Topic topic, Opened opened) {
  const auto is_own = [&](const Subscriber& each) {
    return !request.local && each.credential == request.credential;
  };
  if (subscribers_.size() >= streams_max_ ||
      std::ranges::count_if(subscribers_, is_own) >= streams_per_token_max) {
    http::refuse(http::Status::too_many_requests, errors::too_many_requests,
                 "there may be {} event streams, {} for each token. Close some, or use --detach.",
                 streams_max_, streams_per_token_max);
  }
  return http::Response::events([this, topic, credential = request.credential,
                                 opened = std::move(opened)](const std::shared_ptr<http::Stream>& stream) {
    const auto place = subscribers_.insert(subscribers_.end(), {topic, credential, stream});
    stream->on_close([this, place] { subscribers_.erase(place); });
    opened(*stream);
    if (const auto recent = recent_.find(topic); recent != recent_.end()) {
      for (const std::string& text : recent->second.texts) stream->offer(text);
    }
  });
}

}  // namespace cellbench::server
