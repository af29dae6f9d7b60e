// Whether a plain symbol has more layers than were read.
//
// A plain symbol does not say how many layers it has, and a gray copy of three layers can read as
// one of them, as four can read as three. But a layer left over shows as shades, which
// layer_bets.hpp tests for. A layer too faint for that still counts if one of its blocks decodes.

#pragma once

#include <optional>
#include <span>

#include "scan/reading/correction.hpp"

namespace hiq {

/// Refuses unless the colors show just these decoded layers. `printed` is positive on dark bits.
std::optional<Refusal> check_layer_count(const SharedBlueprint& blueprint,
                                         std::span<const Layer> layers, const Stack& printed,
                                         const Observation& observation);

}  // namespace hiq
