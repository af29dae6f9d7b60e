// From module centers in an image to a module grid.

#pragma once

#include <span>
#include <vector>

#include "scan/finding/pyramid.hpp"
#include "symbol/grid.hpp"

namespace hiq {

/// A module of a known color.
struct Pilot {
  qr::Module module;
  Color color;
};

using Pilots = std::vector<Pilot>;

/// The mean of four taps around each center.
///
/// A printer's inks land up to half a small module apart, and the patterns show only where black
/// is. With pilots, each channel is sampled where its own ink lies.
ModuleGrid sample_grid(const Pyramid& pyramid, const Plane<Point>& centers, const Pilots& pilots);

}  // namespace hiq
