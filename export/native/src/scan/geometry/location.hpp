// Where one symbol may be.

#pragma once

#include <optional>

#include "scan/finding/triples.hpp"
#include "scan/geometry/version.hpp"
#include "scan/geometry/warp.hpp"
#include "symbol/grid.hpp"

namespace hiq {

struct Location {
  /// Nothing if the finders' shapes make no convex symbol.
  static std::optional<Location> fit(const Pyramid& pyramid, const Triple& triple,
                                     RankedVersion version);

  Location(const Pyramid& pyramid, const Triple& triple, Warp warp, float evidence);

  int version() const { return qr::version_of_size(warp.size()); }

  /// If the image is mirrored, the grid comes out transposed.
  ModuleGrid grid() const;

  Location refined() const;

  const Pyramid* pyramid;
  Triple triple;
  Warp warp;
  float evidence;
  Quad outline;
};

}  // namespace hiq
