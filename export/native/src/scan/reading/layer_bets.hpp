// A test for a further layer in the shades of a symbol.
//
// A layer left over is a QR symbol too, with separators, timing patterns and one of 32 format
// words. The test bets on the shade of each of those modules, at odds that are fair for a data
// module of the same color. If there is no further layer, and the shades are independent, a stake
// of 1 is expected to stay 1, so it grows to 1 / p with a chance below p.

#pragma once

#include "scan/reading/correction.hpp"

namespace hiq {

/// What a stake of 1 on a further layer grows to. `printed` is positive on the dark bits.
double winnings(Blueprint& blueprint, const Stack& printed, const Observation& observation);

}  // namespace hiq
