// Proof that a block decoded from other frames belongs to the symbol in this one.
//
// Two symbols may differ in a single data byte, so agreement on data proves nothing. But any change
// to a block scrambles its check bytes. A frame that shows enough of a block's check bytes,
// exactly, is therefore looking at that very block, however much of it is hidden or misread.

#pragma once

#include "scan/reading/layer.hpp"

namespace hiq {

/// Gives `layer` those of `source`'s blocks whose check bytes its soft bits show.
void adopt_proven(Layer& layer, const Layer& source);

}  // namespace hiq
