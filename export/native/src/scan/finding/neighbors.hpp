// Nearest neighbors, which keep the work on a sheet nearly linear in its number of codes.

#pragma once

#include <vector>

#include "numeric/points.hpp"

namespace hiq {

class Neighbors {
 public:
  explicit Neighbors(std::vector<Point> points);

  /// The indices of the `count` points nearest to one of them, itself among them.
  std::vector<int> nearest(int index, int count) const;

 private:
  std::vector<Point> points_;
  std::vector<int> order_;  // from left to right
  std::vector<int> ranks_;  // in that order
};

}  // namespace hiq
