// Refines a warp on the modules themselves.
//
// Color changes fastest at module borders, so its squared slope is a wave of one module's period.
// The phase of that wave in a cell of the symbol is the warp's error there. It needs no labels, but
// repeats every module, so cells are trusted outward from where the warp is already sure.

#pragma once

#include "scan/finding/pyramid.hpp"
#include "scan/geometry/warp.hpp"

namespace hiq {

/// `warp`, fitted again to its landmarks and to the module borders in each cell.
Warp refined(const Pyramid& pyramid, int level, Warp warp);

}  // namespace hiq
