// The paper's robust geometric transformation (RGT): a weighted homography through all patterns.

#pragma once

#include <span>
#include <vector>

#include "numeric/linear.hpp"
#include "numeric/points.hpp"

namespace hiq {

/// A place in the symbol, as (column, row) in modules, that was seen at a pixel.
struct Landmark {
  Point place;
  Point pixel;
  Point deviation;  // of each coordinate, in modules
  float weight;     // in the homography
};

using Landmarks = std::vector<Landmark>;

inline Point project(const Matrix3& homography, Point point) {
  const auto [x, y, depth] = homography * Vector3{point.x, point.y, 1};
  return {static_cast<float>(x / depth), static_cast<float>(y / depth)};
}

/// The matrix that takes the places nearest to their pixels.
Matrix3 fit_homography(std::span<const Landmark> landmarks);

}  // namespace hiq
