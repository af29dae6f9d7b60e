#include "numeric/polygons.hpp"

#include <vector>

namespace hiq {
namespace {

float signed_area(std::span<const Point> outline) {
  float twice = 0;
  for (std::size_t i = 2; i < outline.size(); ++i) {
    twice += cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
  }
  return twice / 2;
}

/// The part of `outline` that lies clockwise of the line from `start` along `way`.
std::vector<Point> clipped(const std::vector<Point>& outline, Point start, Point way) {
  std::vector<Point> kept;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const Point from = outline[i];
    const Point to = outline[(i + 1) % outline.size()];
    const float before = cross(way, from - start);
    const float after = cross(way, to - start);
    if (before >= 0) kept.push_back(from);
    if ((before < 0) != (after < 0)) kept.push_back(from + before / (before - after) * (to - from));
  }
  return kept;
}

}  // namespace

float area(std::span<const Point> outline) { return std::abs(signed_area(outline)); }

bool is_convex(const Quad& outline) {
  int clockwise = 0;
  int counterclockwise = 0;
  for (int i = 0; i < 4; ++i) {
    const Point corner = outline[(i + 1) % 4];
    const float turn = cross(corner - outline[i], outline[(i + 2) % 4] - corner);
    clockwise += turn > 0;
    counterclockwise += turn < 0;
  }
  return clockwise == 4 || counterclockwise == 4;
}

float shared_area(const Quad& first, const Quad& second) {
  std::vector<Point> shared(first.begin(), first.end());
  const float sign = signed_area(second) < 0 ? -1 : 1;
  for (int i = 0; i < 4; ++i) {
    shared = clipped(shared, second[i], sign * (second[(i + 1) % 4] - second[i]));
  }
  return area(shared);
}

}  // namespace hiq
