// Which finders could lie at the two ends of a symbol's side.

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "scan/finding/finders.hpp"

namespace hiq {

/// The line from one finder to a likely partner.
struct Side {
  int start;
  int end;
  Point step;    // the way to the partner, in the start's clockwise axes
  Point back;    // the same way, in the partner's
  float length;  // in modules, as both ends measure it
  float cost;    // how unlikely a side it is
  std::optional<std::array<float, 2>> timing;
};

/// A finder's axes, ordered so that they turn clockwise.
Axes clockwise_axes(const Finder& finder);

/// The sine of the angle between a step and the nearest axis.
float slant_of(Point step);

class Sides {
 public:
  Sides(const Pyramid& pyramid, const Finders& finders, int partners);

  /// The likeliest first.
  std::vector<Side>& from(int finder) { return sides_[finder]; }

  /// The correlation with a timing pattern on its clockwise hand (0), or on the other (1).
  float timing(Side& side, int hand) const;

 private:
  std::array<float, 2> timing_from(int finder, Point way) const;

  const Pyramid& pyramid_;
  const Finders& finders_;
  std::vector<std::vector<Side>> sides_;
};

}  // namespace hiq
