// The deep sieve of a hunt, on the joined survivors of many slices. Each prime costs one power, however many
// they are.
#pragma once

#include "hunts/survivors.hpp"
#include "simd/dispatch.hpp"

namespace prothgrid::hunts {

struct Removal {
  /// The survivor's place in the list.
  uint32_t place;
  /// A proper factor of one of its members.
  uint64_t factor;
};

/// The survivors that a prime from `from` to `to` removes, by ascending place. Where no smaller prime divides
/// a member, the factor is the least prime that does. Throws std::invalid_argument.
std::vector<Removal> sieveDeep(const Line& line, const SurvivorsView& survivors, uint64_t from, uint64_t to,
                               Isa isa);

}  // namespace prothgrid::hunts
