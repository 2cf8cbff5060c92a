// One certificate authority certifies controllers, gateways and end systems.
#pragma once

#include <string_view>

#include "firmware_stubs/core/ecqv.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::mcu {

using firmware::Identity;
using firmware::Role;

/// Returns "controller", "gateway" or "end-system".
std::string_view to_string(Role role);

/// Returns a generator that is seeded from `random`.
firmware::Drbg drbg_from(RandomSource& random);

class Authority {
 public:
  explicit Authority(RandomSource& random);
  /// `key` must pass firmware::is_scalar.
  explicit Authority(const firmware::Scalar& key);

  const firmware::Scalar& key() const { return key_; }
  const firmware::Point& public_key() const { return public_key_; }
  std::uint32_t id() const { return firmware::authority_id(public_key_); }

  /// Certifies an applicant that keeps its own secret. Returns nothing if `request` is not on the curve.
  std::optional<firmware::Grant> grant(Role role, std::uint16_t subject, const firmware::Point& request,
                                       RandomSource& random) const;
  /// Makes the applicant's secret too, and returns its whole identity.
  Identity issue(Role role, std::uint16_t subject, RandomSource& random) const;

 private:
  firmware::Scalar key_;
  firmware::Point public_key_;
};

/// With these keys a bench can play every party but the controller.
struct KeySet {
  Authority authority;
  Identity gateway;
  Identity end_system;

  static KeySet generate(RandomSource& random);
};

}  // namespace cellbench::mcu
