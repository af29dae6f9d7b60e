// Alignment patterns, found outward from the finders so that each one guides the next.

#pragma once

#include "scan/finding/pyramid.hpp"
#include "scan/geometry/warp.hpp"

namespace hiq {

/// `warp`, fitted again with every alignment pattern that can be found and trusted.
Warp with_alignment_patterns(const Pyramid& pyramid, int level, Ink ink, Warp warp);

}  // namespace hiq
