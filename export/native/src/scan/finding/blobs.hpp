// Connected patches of dark pixels.

#pragma once

#include <cstdint>
#include <vector>

#include "numeric/plane.hpp"

namespace hiq {

struct Blob {
  int left;
  int top;
  int right;   // not included
  int bottom;  // not included
  int area;
  std::int64_t x_total;  // over its pixels' centers, doubled, from the image's corner
  std::int64_t y_total;
};

/// The blobs of a binary image whose sides are both within these limits. Corners do not connect.
std::vector<Blob> find_blobs(const Bytes& binary, int smallest_px, int largest_px);

}  // namespace hiq
