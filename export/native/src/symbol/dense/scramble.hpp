// The dense format's one source of irregularity: a hash of a counter.

#pragma once

#include <cstdint>

#include "generated/dense.hpp"

namespace hiq::dense {

/// MurmurHash3's finalizer of `index` + 1 steps by the golden ratio from `seed`.
constexpr std::uint32_t word(std::uint32_t seed, std::uint32_t index) {
  using namespace constants::dense::scramble;
  std::uint32_t x = seed + (index + 1) * GOLDEN_STEP;
  x = (x ^ x >> 16) * FIRST_FACTOR;
  x = (x ^ x >> 13) * SECOND_FACTOR;
  return x ^ x >> 16;
}

}  // namespace hiq::dense
