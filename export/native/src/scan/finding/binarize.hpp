// Local binarization. A binary image has 255 where it is dark, and 0 elsewhere.

#pragma once

#include <span>

#include "numeric/plane.hpp"

namespace hiq {

/// Marks where any of the channels is darker than around it.
Bytes binarize(std::span<const Bytes> channels, int window_px);

inline Bytes binarize(const Bytes& gray, int window_px) { return binarize({&gray, 1}, window_px); }

/// A copy in which thin light lines are far lighter.
Bytes with_thin_lines_lifted(const Bytes& gray);

/// Even a faint line of a pixel's width is plain in it.
Bytes sharpened(Bytes gray);

}  // namespace hiq
