// Where something finer than a symbol's modules, such as another code, is set into it.

#pragma once

#include <optional>

#include "scan/finding/pyramid.hpp"
#include "scan/geometry/warp.hpp"

namespace hiq {

/// The corners of the part in which the color changes within modules, if there is one.
std::optional<Quad> find_inset(const Pyramid& pyramid, const Warp& warp);

}  // namespace hiq
