// Places in one binary image where runs are 1:1:3:1:1 both across and down.

#pragma once

#include <vector>

#include "numeric/plane.hpp"
#include "numeric/points.hpp"

namespace hiq {

struct Hit {
  Point center;  // from the image's corner
  Axes axes;
  bool is_light;
  float support;  // up to 12 for pixels on its diagonals, and up to 2 for rows that agree
};

struct HitLimits {
  int step;  // between the lines that are scanned
  float smallest_px;
  float largest_px;
};

/// The hits with enough support, column by column.
std::vector<Hit> find_hits(const Bytes& binary, const HitLimits& limits);

}  // namespace hiq
