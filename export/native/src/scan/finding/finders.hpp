// Finder patterns: each candidate's sub-pixel center and shape, from edges along rays.

#pragma once

#include <span>
#include <vector>

#include "scan/finding/pyramid.hpp"

namespace hiq {

struct Finder {
  Point center;
  Axes axes;  // a module's step in pixels, along each of its sides
  Ink ink = Ink::any_channel;
  float score = 0;  // the correlation with an ideal finder, or 0 for one that is only guessed
  int id = 0;       // tells it from every other finder of an image, once a pass has kept it

  /// Whether it scores so well that it is unlikely to be a chance pattern.
  bool is_clear() const;

  float module_px() const { return axes.size(); }
};

using Finders = std::vector<Finder>;

/// Darkness at `offsets`, in modules, from a finder's center.
std::vector<float> darkness_at(const Pyramid& pyramid, const Finder& finder,
                               std::span<const Point> offsets);

Finders by_score(Finders finders);

/// The finders, less each one that has the place, size and polarity of an earlier one.
Finders without_repeats(const Finders& finders);

/// The candidates that prove to be finders, each fitted to the image, the best first.
Finders fit_finders(const Pyramid& pyramid, const Finders& candidates);

}  // namespace hiq
