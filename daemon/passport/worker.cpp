#include "daemon/passport/worker.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <array>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::gateway {

const bus::Clock& host_clock() {
  static const StopFlag never_set;
  static const bus::SystemClock clock(never_set);
  return clock;
}

WakeSignal::WakeSignal() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!event_) fail(errors::internal_error, "too many files are open. Raise the limit with `ulimit -n`.");
}

void WakeSignal::notify() const { eventfd_write(event_.get(), 1); }

bool WakeSignal::wait(Duration limit, int socket, short events) const {
  std::array<pollfd, 2> watched{{{event_.get(), POLLIN, 0}, {socket, events, 0}}};
  poll(watched.data(), watched.size(), static_cast<int>(limit / 1ms));
  if (eventfd_t notices = 0; watched[0].revents != 0) eventfd_read(event_.get(), &notices);
  return watched[1].revents != 0;
}

void CurrentProblem::set(const std::string& text) {
  const std::scoped_lock lock(mutex_);
  if (text != text_ && !text.empty()) logging::warning("{}", text);
  text_ = text;
}

std::string CurrentProblem::text(const std::string& if_none) const {
  const std::scoped_lock lock(mutex_);
  return text_.empty() ? if_none : text_;
}

Worker::Worker(std::function<void(Duration)> turn)
    : thread_([this, turn = std::move(turn)](const std::stop_token& ending) {
        constexpr Duration turn_time = 100ms;
        while (!ending.stop_requested()) {
          try {
            turn(turn_time);
            problem_.clear();
          } catch (const std::exception& error) {
            problem_.set(error.what());
            std::this_thread::sleep_for(turn_time);
          }
        }
      }) {}

}  // namespace cellbench::gateway
