// A Nordic Power Profiler Kit II in the supply line of the virtual readers.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "hil_adapters/virtual/instruments/models.hpp"
#include "hil_adapters/virtual/instruments/reader_draw.hpp"

namespace cellbench::sim {
namespace profiler {
namespace {

constexpr std::uint8_t start = 0x06, stop = 0x07, set_output = 0x0C, set_voltage = 0x0D, set_mode = 0x11,
                       get_metadata = 0x19, restart = 0x20;
constexpr int millivolts_min = 800, millivolts_max = 5000;
constexpr Duration sample_period = 10us;
constexpr Duration usb_frame = 1ms;
constexpr double adc_max = 0x3FFF;
/// The kit takes the next range above this reading.
constexpr double adc_switch = 2500;
constexpr unsigned range_shift = 14, undecoded_bit = 1U << 17, counter_shift = 18, counter_modulus = 64;

struct Calibration {
  double r, gs, gi, o, s, i, ug;
};

/// The metadata leave out range 0's resistance and range 1's offset, so those two are the defaults.
constexpr std::array<Calibration, 5> ranges{{{1031.64, 1, 1.02, 70.5, 5.2e-9, -1.5e-8, 1},
                                             {101.65, 120.4, 0.97, 0, 4.9e-7, 2.1e-6, 1},
                                             {10.3027, 18.0115, 0.9609, 64.602, 5.281e-6, 3.6439e-5, 1},
                                             {0.9636, 0.21, 0.943, 50.4, 6.3e-5, 2.6e-4, 1.01},
                                             {0.0564, 0.07, 0.951, 87.2, 2.9e-3, -9.6e-3, 1}}};

/// Solves the kit's formula for the converter's reading, which need not be a whole number.
double adc_for(const Calibration& c, double amperes, int millivolts) {
  const double rest = amperes / c.ug - c.s * millivolts / 1000 - c.i;
  const double x = 2 * rest / (c.gi + std::sqrt(c.gi * c.gi + 4 * c.gs * rest));
  return (x * c.r * 163840 / 1.8 + c.o) / 4;
}

class Profiler final : public Twin {
 public:
  explicit Profiler(std::shared_ptr<LabWorld> world) : world_(std::move(world)) {}
  Profiler(const Profiler&) = delete;
  Profiler& operator=(const Profiler&) = delete;
  ~Profiler() override { stop_sampling(); }

  void write(Duration now, ByteView bytes) override {
    sample_until(now);
    for (const std::uint8_t byte : bytes) {
      command_.push_back(byte);
      const std::uint8_t code = command_.front();
      const std::size_t size = code == set_voltage ? 3 : code == set_output || code == set_mode ? 2 : 1;
      if (command_.size() == size) run(now, std::exchange(command_, {}));
    }
  }

  /// While samples flow, the last byte is held back: nothing promises that a read ends with a sample.
  Bytes read(Duration now) override {
    if (now < due_) return {};
    sample_until(now);
    Bytes given = std::exchange(output_, {});
    if (trace_ != nullptr && !given.empty()) {
      output_.push_back(given.back());
      given.pop_back();
    }
    due_ = now + (trace_ != nullptr ? sample_period : Duration());
    next_frame_ = now + usb_frame;
    return given;
  }

  std::optional<Duration> next_due() const override {
    if (trace_ != nullptr) return std::max(next_frame_, due_);
    return output_.empty() ? std::nullopt : std::optional(due_);
  }

  /// The kit knows nothing of its host, and goes on sampling.
  void disconnect(Duration now) override {
    next_sample_ = std::max(next_sample_, now);
    command_.clear();
    output_.clear();
  }

 private:
  void run(Duration now, const Bytes& command) {
    switch (command[0]) {
      case start:
        if (trace_ != nullptr) return;
        trace_ = &world_->reader_draw().watch();
        next_sample_ = now;
        next_frame_ = now + usb_frame;
        return;
      case stop:
        return stop_sampling();
      case set_output:
        state_.output_on = command[1] != 0;
        return;
      case set_voltage:
        if (const int wanted = command[1] << 8 | command[2];
            wanted >= millivolts_min && wanted <= millivolts_max) {
          state_.millivolts = wanted;
          return;
        }
        break;
      case set_mode:
        if (command[1] != 1 && command[1] != 2) break;
        state_.mode = command[1];
        return;
      case get_metadata:
        return send_metadata(now);
      case restart:
        stop_sampling();
        output_.clear();
        state_ = {};
        return;
      default:
        break;
    }
    world_->violations().add(now, "instrument_command",
                             fmt::format("{} is no PPK2 command", to_hex(command, " ")));
  }

  /// The text goes into the stream behind whatever samples have not been read.
  void send_metadata(Duration now) {
    std::string text = "Calibrated: 0\n";
    const auto add = [&](std::string_view key, double Calibration::* member) {
      for (std::size_t range = 0; range < ranges.size(); ++range) {
        std::string value = fmt::format("{:.10f}", ranges[range].*member);
        if (key == "R" && range == 0) value = "0.0000";
        if (key == "O" && range == 1) value = "-nan";
        text += fmt::format("{}{}: {}\n", key, range, value);
      }
    };
    add("R", &Calibration::r);
    add("GS", &Calibration::gs);
    add("GI", &Calibration::gi);
    add("O", &Calibration::o);
    text += fmt::format("VDD: {}\nHW: 1\nmode: {}\n", state_.millivolts, state_.mode);
    add("S", &Calibration::s);
    add("I", &Calibration::i);
    add("UG", &Calibration::ug);
    text += "IA: 56\nEND\n";
    constexpr std::size_t unread_max = std::size_t{32} << 20;
    if (output_.size() < unread_max) output_.insert(output_.end(), text.begin(), text.end());
    due_ = now + usb_frame;
  }

  void stop_sampling() {
    if (trace_ != nullptr) world_->reader_draw().unwatch(*std::exchange(trace_, nullptr));
  }

  void sample_until(Duration now) {
    if (trace_ == nullptr) return;
    // Samples that no longer fit are lost, and only the counter shows it.
    const Duration room = ReaderDraw::memory - sample_period * static_cast<Duration::rep>(output_.size() / 4);
    if (const auto lost = (now - next_sample_ - std::max(room, Duration())) / sample_period; lost > 0) {
      next_sample_ += sample_period * lost;
      counter_ += static_cast<unsigned>(lost);
    }
    while (next_sample_ + sample_period <= now) {
      const double amperes = std::max(trace_->amperes_at(next_sample_), 0.0);
      const Duration steady = std::min(now, trace_->next_change()) - next_sample_;
      add_samples(state_.output_on ? amperes : 0, std::max<Duration::rep>(steady / sample_period, 1));
    }
  }

  /// Each sample takes on the rounding error of the last, so that the mean is finer than one step.
  void add_samples(double amperes, Duration::rep count) {
    unsigned range = 0;
    while (range + 1 < ranges.size() && adc_for(ranges[range], amperes, state_.millivolts) > adc_switch)
      ++range;
    const double adc = std::clamp(adc_for(ranges[range], amperes, state_.millivolts), 0.0, adc_max);
    next_sample_ += sample_period * count;
    const std::size_t filled = output_.size();
    output_.resize(filled + 4 * static_cast<std::size_t>(count));
    for (std::uint8_t* at = &output_[filled]; count > 0; --count, at += 4) {
      const auto whole = static_cast<unsigned>(adc + rounding_);
      rounding_ += adc - whole;
      const unsigned word =
          whole | range << range_shift | undecoded_bit | counter_++ % counter_modulus << counter_shift;
      at[0] = static_cast<std::uint8_t>(word);
      at[1] = static_cast<std::uint8_t>(word >> 8);
      at[2] = static_cast<std::uint8_t>(word >> 16);
    }
  }

  struct State {
    int mode = 2;
    int millivolts = 3000;
    bool output_on = false;
  };

  std::shared_ptr<LabWorld> world_;
  State state_;
  Bytes command_;
  Bytes output_;
  /// Nothing can be read before the first of these, and the second is when a host is woken.
  Duration due_{};
  Duration next_frame_{};
  /// It is null unless the kit samples.
  ReaderDraw::Trace* trace_ = nullptr;
  Duration next_sample_{};
  unsigned counter_ = 37;
  double rounding_ = 0;
};

}  // namespace
}  // namespace profiler

std::unique_ptr<Twin> make_ppk2(const TwinSetup& /*setup*/, std::shared_ptr<LabWorld> world) {
  return std::make_unique<profiler::Profiler>(std::move(world));
}

}  // namespace cellbench::sim
