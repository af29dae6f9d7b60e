// A symbol's version, from its finders' spacing, its timing patterns and its version bits.

#pragma once

#include <vector>

#include "scan/finding/triples.hpp"

namespace hiq {

struct RankedVersion {
  int version;
  float evidence;  // near 1 if plain, near 0 if there is none
};

/// The two likeliest versions, or none if the finders' spacing suits no symbol.
std::vector<RankedVersion> rank_versions(const Pyramid& pyramid, const Triple& triple);

}  // namespace hiq
