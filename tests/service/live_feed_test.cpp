#include "daemon/service/server/live_feed.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <future>
#include <thread>

#include "daemon/host/http/client.hpp"
#include "hil_adapters/base/files.hpp"
#include "tests/support/support.hpp"

namespace cellbench::server {
namespace {

TEST_CASE("events stay whole and in order while another thread flushes the feed", "[threads]") {
  std::array<int, 2> ends{};
  REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0);
  const Descriptor ours(ends[0]);
  const Descriptor theirs(ends[1]);
  std::atomic<int> batches = 0;
  std::vector<double> values;
  std::string last_event;
  auto receiver = std::async(std::launch::async, [&] {
    http::EventReader reader([&](std::string_view name, const Json& data) {
      last_event = name;
      for (const Json& point : data["points"].items()) values.push_back(point.items().at(1).number());
      if (name == "samples") batches.fetch_add(1, std::memory_order_relaxed);
    });
    std::array<char, 4096> piece;
    for (ssize_t count = 0; (count = read(theirs.get(), piece.data(), piece.size())) > 0;)
      reader({piece.data(), static_cast<std::size_t>(count)});
  });

  LiveFeed feed(ours.get());
  {
    const std::jthread flusher([&](const std::stop_token& done) {
      for (; !done.stop_requested(); std::this_thread::yield()) feed.flush();
    });
    reports::StepResult step;
    step.metrics.push_back({.name = "temperature"});
    feed.step_began({}, step);
    // Only the flusher sends samples during a step, so each batch is a meeting of the two threads.
    for (std::uint64_t i = 0; batches.load(std::memory_order_relaxed) < 20 && i < 10'000'000; ++i) {
      feed.sample_added(step, {.value = static_cast<double>(i)});
      feed.progressed(i, 0);
    }
    feed.step_ended({}, step);
    feed.deliver("result", Json::object());
  }
  shutdown(ours.get(), SHUT_WR);
  receiver.get();
  CHECK(batches >= 20);
  CHECK(std::adjacent_find(values.begin(), values.end(), std::greater_equal()) == values.end());
  CHECK(last_event == "result");
}

}  // namespace
}  // namespace cellbench::server
