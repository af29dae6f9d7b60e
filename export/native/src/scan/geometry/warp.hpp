// A smooth map from a symbol to the image: a homography, bent to pass through its landmarks.
//
// Places in the symbol are (column, row) in modules, with module centers at whole numbers.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "generated/geometry.hpp"
#include "qr/layout.hpp"
#include "scan/geometry/homography.hpp"

namespace hiq {

inline Point place_of(qr::Module module) {
  return {static_cast<float>(module.column), static_cast<float>(module.row)};
}

/// `count` coordinates from `first` on.
std::vector<float> evenly_spaced(float first, float step, int count);

/// A map from places to pixels. Its bend is a Bayesian regression, so it has an uncertainty.
class Warp {
 public:
  Warp(int size, Landmarks landmarks);

  int size() const { return size_; }
  const Landmarks& landmarks() const { return landmarks_; }

  Point operator()(Point place) const;

  /// The pixels of every column in every row; much quicker than calling the warp on each place.
  Plane<Point> lattice(std::span<const float> columns, std::span<const float> rows) const;

  Plane<Point> centers() const;

  /// The outer corners, clockwise from the top left.
  Quad corners() const;

  /// The standard deviation, in modules, of where each place is.
  std::vector<float> uncertainty(std::span<const Point> places) const;

  /// How many deviations each landmark lies from where all the others put it.
  std::vector<float> outlier_scores() const;

 private:
  static constexpr int TERMS = constants::geometry::warp::TERMS;
  using Polynomials = std::array<double, TERMS>;

  Polynomials polynomials(float coordinate) const;
  /// The two sides of the normal equations of one axis's bend.
  Matrix precision_along(int axis) const;
  std::vector<double> moments_along(int axis) const;

  /// One column for each place: the products of its row's and its column's polynomials.
  Matrix terms(std::span<const Point> places) const;

  /// The variance of the bend at each place, for each axis.
  std::array<std::vector<double>, 2> variances(std::span<const Point> places) const;

  Point bend_at(Point place) const;

  int size_;
  Landmarks landmarks_;
  Matrix3 homography_;
  std::vector<Point> misfits_;        // of the homography alone, in modules
  std::vector<Cholesky> precisions_;  // of the bend: one for each axis, or one for both
  std::array<std::vector<double>, 2> bend_;
};

}  // namespace hiq
