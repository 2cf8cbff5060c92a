// The key `background`, which has instruments sampled while a step or a block runs.
#include <exception>

#include "daemon/engine/feature.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/drivers.hpp"
#include "daemon/instruments/sampler.hpp"

namespace cellbench::steps {
namespace {

using instruments::Instrument;

/// Holds the instruments that are being sampled.
struct Sampled {
  explicit Sampled(bench::Bench& /*bench*/) {}

  std::vector<Instrument*> instruments;
};

std::vector<engine::MetricType> background_metrics(const Value& entry, const bench::BenchFile* file) {
  const bench::DeviceEntry* device = nullptr;
  if (file != nullptr) {
    const std::string& name = entry["device"].text();
    device = file->find_device(Instrument::interface, name);
    if (device == nullptr && engine::find_word(file->devices(), name, &bench::DeviceEntry::name) != nullptr)
      entry["device"].fail("only a lab instrument can be sampled in the background.");
  }
  if (device != nullptr) {
    const bool is_profiler = &instruments::protocol_of(*device) == &instruments::ppk2_protocol();
    if (is_profiler && entry.has("value"))
      entry["value"].fail("a profiler gives all its metrics. Remove this key.");
    if (!is_profiler && !entry.has("value"))
      entry.fail("name the reading to sample, as in `value: temperature`.");
  }
  if (!entry.has("value")) return instruments::energy_metrics(entry);
  if (entry.has("published"))
    entry["published"].fail("the published figures are for a profiler. Remove this key.");
  return instruments::reading_metrics(
      entry, device != nullptr ? instruments::description_of(*device).get() : nullptr);
}

/// A sampler goes on from one step to the next for as long as their entries are the same.
void prepare_background(const std::vector<Value>& entries, bench::Bench& bench) {
  std::vector<Instrument*>& sampled = bench.part<Sampled>().instruments;
  std::erase_if(sampled, [&](Instrument* each) {
    if (find_where(entries, [&](const Value& entry) { return each->sampler()->is_for(entry); })) return false;
    each->set_sampler(nullptr);
    return true;
  });
  // Opening takes time, so all are open before the first one starts.
  for (const Value& entry : entries) bench.device<Instrument>(entry["device"].text());
  for (const Value& entry : entries) {
    auto& instrument = bench.device<Instrument>(entry["device"].text());
    if (instrument.sampler() != nullptr) continue;
    instrument.set_sampler(std::make_unique<instruments::Sampler>(
        instrument, bench, entry,
        entry.has("value") ? reading_task(instrument, entry) : energy_task(instrument, entry)));
    sampled.push_back(&instrument);
  }
}

/// A step that fails keeps what was sampled during it, and its own failure comes first.
void run_with_background(StepContext& step, const std::function<void()>& body) {
  const std::vector<Instrument*> sampled = step.bench().part<Sampled>().instruments;
  std::exception_ptr failure;
  try {
    for (Instrument* each : sampled) {
      // Asking for the device makes it one of the step's sources.
      step.bench().open(each->entry());
      each->sampler()->begin_step(step);
    }
    body();
  } catch (...) {
    failure = std::current_exception();
  }
  for (Instrument* each : sampled) {
    try {
      each->sampler()->end_step();
    } catch (...) {
      if (!failure) failure = std::current_exception();
    }
    each->sampler()->leave_step();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

engine::BackgroundType background_type() {
  constexpr std::int64_t values_max = 32;
  return {.keys = schema::object(
              "the background", {},
              {schema::text("device", "The instrument.").required(),
               schema::list("value", "Its readings. A profiler takes none.", schema::text(), 1, values_max),
               schema::quantity("every", "The default is 1 s, and for a profiler 10 ms.", Dimension::time,
                                "100 us", "1 d"),
               schema::choice("published", "The published figure to show beside a profiler's.",
                              {"sample_energy", "controller_power", "controller_energy", "protection_energy",
                               "key_insertion_energy", "none"})}),
          .metrics_for = background_metrics,
          .prepare = prepare_background,
          .run = run_with_background};
}

}  // namespace cellbench::steps
