// The codebook, and the optional colors of the finder and alignment patterns.
//
// A color's index has one bit for each layer, set if it is dark. Layer 1 is the highest bit.

#pragma once

#include <array>
#include <vector>

#include "numeric/plane.hpp"
#include "qr/layout.hpp"

namespace hiq {

using Color = std::array<float, 3>;

/// RGB in 0..255.
Color codebook_color(int layers, int index);

constexpr bool is_dark_in(int index, int layer, int layers) {
  return (index >> (layers - 1 - layer) & 1) != 0;
}

/// The color index of each of `count` alignment patterns in a symbol with colored patterns.
std::vector<int> alignment_colors(int count, int layers);

/// The color index of each module that pattern coloring changes, and elsewhere 0.
Bytes pattern_colors(const qr::Layout& layout, int layers);

}  // namespace hiq
