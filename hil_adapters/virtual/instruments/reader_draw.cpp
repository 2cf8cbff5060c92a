#include "hil_adapters/virtual/instruments/reader_draw.hpp"

namespace cellbench::sim {

double ReaderDraw::Trace::amperes_at(Duration time) {
  for (; next_change() <= time; changes_.erase(changes_.begin())) amperes_ += changes_.begin()->second;
  return amperes_;
}

void ReaderDraw::change(Duration time, double amperes) {
  amperes_ += amperes;
  note(time, amperes);
}

void ReaderDraw::pulse(Duration start, Duration end, double amperes) {
  note(start, amperes);
  note(end, -amperes);
}

void ReaderDraw::unwatch(const Trace& trace) {
  traces_.remove_if([&](const Trace& each) { return &each == &trace; });
}

void ReaderDraw::note(Duration time, double amperes) {
  for (Trace& trace : traces_) {
    trace.changes_[time] += amperes;
    trace.amperes_at(time - memory);
  }
}

}  // namespace cellbench::sim
