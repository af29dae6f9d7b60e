// The modules of a digital symbol that was scaled by repeating pixels.
//
// They are then of uneven width, often one pixel, so no smooth warp meets their centers. But the
// image changes only at their borders, and these can be counted off.

#pragma once

#include <optional>

#include "scan/geometry/warp.hpp"
#include "scan/loading/image.hpp"
#include "symbol/grid.hpp"

namespace hiq {

/// The grid, if just as many borders as the symbol has run straight across the image.
std::optional<ModuleGrid> pixel_grid(const Image& image, const Warp& warp);

}  // namespace hiq
