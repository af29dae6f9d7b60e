// What a grid's colors say before any of it is read, and the forms in which classifiers take it.

#pragma once

#include "qr/layout.hpp"
#include "symbol/grid.hpp"

namespace hiq {

/// How far the colors are from lying on one line: 0 for gray, and 0.15 or more for prints.
///
/// It is the ratio of the second principal variance to the first, in steps between neighbors.
float colorfulness(const ModuleGrid& grid);

/// Whether the timing patterns are red, as with two layers. With more they are black or gray.
bool has_red_timing(const ModuleGrid& grid);

/// The grid, inverted if it is a negative: one whose finders are lighter than their ground.
ModuleGrid as_positive(const qr::Layout& layout, const ModuleGrid& grid);

/// The grid in gray, dark on light, whichever two colors an ordinary QR code is drawn in.
ModuleGrid as_gray(const qr::Layout& layout, const ModuleGrid& grid);

}  // namespace hiq
