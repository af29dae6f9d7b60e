// Areas and overlaps of convex outlines.

#pragma once

#include <span>

#include "numeric/points.hpp"

namespace hiq {

float area(std::span<const Point> outline);
bool is_convex(const Quad& outline);
float shared_area(const Quad& first, const Quad& second);

}  // namespace hiq
