#include "daemon/traces/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellbench::traces {
namespace {

constexpr std::array track_names{"scenario", "step", "field", "NFC", "SPI", "wired I2C", "USB"};

double to_microseconds(Duration time) { return std::chrono::duration<double, std::micro>(time).count(); }

}  // namespace

Timeline::Timeline(std::filesystem::path path) : Output(std::move(path)) {
  static_assert(track_names.size() == track_count);
  // The banner's room lies before the closing quote.
  const std::string head = json_.begin_object().begin_object("otherData").add("about", "").take();
  start(head.substr(0, head.size() - 1), head.substr(head.size() - 1));
  json_.end().add("displayTimeUnit", "ms").begin_array("traceEvents");
  begin_event("M", "process_name", {}).begin_object("args").add("name", "cellbench").end().end();
  for (std::size_t i = 0; i < track_count; ++i) {
    begin_event("M", "thread_name", {}).add("tid", i + 1);
    json_.begin_object("args").add("name", track_names[i]).end().end();
  }
  file().write(json_.take());
}

reports::JsonWriter& Timeline::begin_event(const char* phase, std::string_view name, Duration time) {
  json_.new_line().begin_object().add("ph", phase).add("pid", 1);
  return json_.add("ts", to_microseconds(time)).add("name", name);
}

void Timeline::span(Track track, std::string_view name, Duration began, Duration ended,
                    std::string_view detail) {
  const auto index = static_cast<std::size_t>(track);
  began = std::max(began, ends_[index]);
  ends_[index] = std::max(began, ended);
  begin_event("X", name, began).add("tid", index + 1).add("dur", to_microseconds(ends_[index] - began));
  if (!detail.empty()) json_.begin_object("args").add("detail", detail).end();
  file().write(json_.end().take());
}

void Timeline::counter(std::string_view name, Duration time, double value) {
  if (!std::isfinite(value)) return;
  file().write(begin_event("C", name, time).begin_object("args").add("value", value).end().end().take());
}

void Timeline::conclude() { file().write(json_.end().end().take() + '\n'); }

}  // namespace cellbench::traces
