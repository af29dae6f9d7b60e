// From layers' soft bits to corrected blocks.

#pragma once

#include <span>

#include "scan/reading/layer.hpp"

namespace hiq {

/// Decodes what it can of the blocks not yet known, in whichever bit order works.
///
/// A block is left alone if more than `most_load` bad bytes are expected for each check byte.
void correct(std::span<Layer> layers, bool erasures, float most_load);

}  // namespace hiq
