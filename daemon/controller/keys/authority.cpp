#include "daemon/controller/keys/authority.hpp"

namespace cellbench::mcu {
namespace {

firmware::Scalar scalar_from(RandomSource& random) {
  firmware::Drbg drbg = drbg_from(random);
  return firmware::random_scalar(drbg);
}

}  // namespace

std::string_view to_string(Role role) {
  if (role == Role::controller) return "controller";
  return role == Role::gateway ? "gateway" : "end-system";
}

firmware::Drbg drbg_from(RandomSource& random) {
  firmware::Digest seed{};
  random.fill(seed);
  return firmware::Drbg(seed);
}

Authority::Authority(RandomSource& random) : Authority(scalar_from(random)) {}

Authority::Authority(const firmware::Scalar& key) : key_(key), public_key_(firmware::public_point(key)) {}

std::optional<firmware::Grant> Authority::grant(Role role, std::uint16_t subject,
                                                const firmware::Point& request, RandomSource& random) const {
  firmware::Drbg drbg = drbg_from(random);
  return firmware::grant(key_, role, subject, request, drbg);
}

Identity Authority::issue(Role role, std::uint16_t subject, RandomSource& random) const {
  const firmware::Scalar secret = scalar_from(random);
  return firmware::accept_grant(grant(role, subject, firmware::public_point(secret), random).value(), secret)
      .value();
}

KeySet KeySet::generate(RandomSource& random) {
  const Authority authority(random);
  return {authority, authority.issue(Role::gateway, 1, random), authority.issue(Role::end_system, 1, random)};
}

}  // namespace cellbench::mcu
