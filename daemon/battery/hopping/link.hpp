// A sensor's wire carries each reading on a hopping carrier, past an attacker. It is sampled at 100 kHz:
//
//   wire = reading x carrier + injection + noise
#pragma once

#include <cstddef>
#include <cstdint>

#include "daemon/battery/hopping/sequence.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::battery {

inline constexpr double hopping_samples_per_second = 100'000;

enum class Hops : std::uint8_t { chaotic_map, aes, keyed_phase };

/// Each injection would shift an unprotected reading by its amplitude.
enum class Injection : std::uint8_t {
  constant,
  tone,          ///< The attacker sends one of the band's eight tones.
  all_tones,     ///< The attacker sends all eight, on the link's own clock.
  own_sequence,  ///< The attacker hops like the link, but from another key.
  echo,          ///< The attacker sends the link's carrier, 10 us late.
  gain,          ///< The attacker scales the signal.
};

/// Both receivers work from these means over one frame.
struct FrameMeans {
  double wire = 0, carrier = 0, wire_carrier = 0, carrier_squared = 0, wire_squared = 0;
};

struct Reception {
  double reading = 0;
  double indicator = 0;  ///< This estimates the constant that was injected.
  double residual = 0;   ///< This is the RMS of what neither explains. The published receiver has none.
};

/// The reading is twice the product's mean. The indicator is the wire's mean, into which the reading leaks.
Reception published_receiver(const FrameMeans& frame);
/// Fits a reading and a constant to the frame.
Reception least_squares_receiver(const FrameMeans& frame);

struct LinkSetup {
  Hops hops = Hops::keyed_phase;
  Injection injection = Injection::constant;
  double noise = 0.01;  ///< This is the RMS for each sample.
  std::size_t frame_samples = 100'000;
};

/// Returns whether the indicator exceeds 15.8 of a clean link's deviations, or the residual 1.5 x the noise.
bool is_attacked(const Reception& reception, const LinkSetup& setup);

class HoppingLink {
 public:
  /// The link's key and the attacker's come from `random`.
  HoppingLink(const LinkSetup& setup, SeededRandom random);

  FrameMeans send(double reading, double amplitude);

 private:
  class Carrier {
   public:
    explicit Carrier(HopSequence hops) : hops_(std::move(hops)) {}
    /// Returns the carrier at the next sample, which is number `tick` within the band's common period.
    double next(int tick);

   private:
    HopSequence hops_;
    Hop hop_{};
    int samples_left_ = 0;
  };

  double injected(double carrier);

  LinkSetup setup_;
  SeededRandom random_;
  Carrier own_, attackers_;
  double last_carrier_ = 0;
  int tick_ = 0;
};

}  // namespace cellbench::battery
