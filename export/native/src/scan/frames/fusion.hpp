// Averages the samples that several frames took of one symbol.
//
// Each frame has its own noise, and its pixels fall on the modules in their own way. The average
// has less of both, so a classifier reads it better than it reads any one frame.

#pragma once

#include <span>

#include "symbol/grid.hpp"

namespace hiq {

/// The mean of upright grids, in the light of the first.
///
/// Each module of a grid counts by the grid's `trust`, and by less where the grid is flat.
ModuleGrid fuse(std::span<const ModuleGrid> grids, std::span<const float> trust);

}  // namespace hiq
