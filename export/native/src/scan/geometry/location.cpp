#include "scan/geometry/location.hpp"

#include <utility>

#include "numeric/polygons.hpp"
#include "scan/geometry/alignment.hpp"
#include "scan/geometry/pixel_grid.hpp"
#include "scan/geometry/refine.hpp"
#include "scan/geometry/sampling.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::locate;
using constants::geometry::homography::FINDER_WEIGHT;

/// The finders' corners, which tell the warp each finder's shape as well as its place.
Landmarks corners_of(const Triple& triple, int version) {
  const auto centers = qr::finder_centers(version);
  const auto size = static_cast<float>(qr::size_of(version));
  Landmarks corners;
  for (int i = 0; i < 3; ++i) {
    const Finder& finder = triple.finders[i];
    const bool is_seen = finder.score != 0;
    const float deviation = is_seen ? FINDER_DEVIATION : GUESS_DEVIATION * size;
    const float weight = FINDER_WEIGHT * (is_seen ? CORNER_WEIGHT : GUESSED_CORNER_WEIGHT);
    for (const Point corner : FINDER_CORNERS) {
      corners.push_back({place_of(centers[i]) + corner,
                         finder.center + finder.axes(corner),
                         {deviation, deviation},
                         weight});
    }
  }
  return corners;
}

}  // namespace

std::optional<Location> Location::fit(const Pyramid& pyramid, const Triple& triple,
                                      RankedVersion version) {
  Warp warp(qr::size_of(version.version), corners_of(triple, version.version));
  if (!is_convex(warp.corners())) return std::nullopt;
  const int level = pyramid.level_for(triple.module_px());
  return Location(pyramid, triple,
                  with_alignment_patterns(pyramid, level, triple.ink(), std::move(warp)),
                  version.evidence);
}

Location::Location(const Pyramid& pyramid, const Triple& triple, Warp warp, float evidence)
    : pyramid(&pyramid),
      triple(triple),
      warp(std::move(warp)),
      evidence(evidence),
      outline(this->warp.corners()) {}

ModuleGrid Location::grid() const {
  if (triple.module_px() < WHOLE_PIXEL_MODULE_PX) {
    if (auto exact = pixel_grid(pyramid->level(0), warp)) return *exact;
  }
  return sample_grid(*pyramid, warp.centers(), {});
}

Location Location::refined() const {
  return {*pyramid, triple, hiq::refined(*pyramid, pyramid->level_for(triple.module_px()), warp),
          evidence};
}

}  // namespace hiq
