#include "scan/geometry/homography.hpp"

#include <cmath>

namespace hiq {
namespace {

/// Centers and scales the points, without which the system is ill conditioned.
Matrix3 normalizer(std::span<const Landmark> landmarks, Point Landmark::* which) {
  const auto count = static_cast<float>(landmarks.size());
  Point center;
  for (const Landmark& each : landmarks) center = center + each.*which / count;
  float variance = 0;
  for (const Landmark& each : landmarks)
    variance += dot(each.*which - center, each.*which - center) / count;
  const double scale = std::sqrt(2 / (variance + 1e-18));
  return {{{scale, 0, -scale * center.x}, {0, scale, -scale * center.y}, {0, 0, 1}}};
}

}  // namespace

Matrix3 fit_homography(std::span<const Landmark> landmarks) {
  const Matrix3 from_places = normalizer(landmarks, &Landmark::place);
  const Matrix3 from_pixels = normalizer(landmarks, &Landmark::pixel);
  Matrix products(9, 9);
  for (const Landmark& each : landmarks) {
    const Vector3 source = from_places * Vector3{each.place.x, each.place.y, 1};
    const Vector3 target = from_pixels * Vector3{each.pixel.x, each.pixel.y, 1};
    for (int axis = 0; axis < 2; ++axis) {
      std::array<double, 9> equation{};
      for (int i = 0; i < 3; ++i) {
        equation[3 * axis + i] = each.weight * source[i];
        equation[6 + i] = -target[axis] * each.weight * source[i];
      }
      for (int i = 0; i < 9; ++i) {
        for (int j = 0; j < 9; ++j) products.at(i, j) += equation[i] * equation[j];
      }
    }
  }
  const std::vector<double> h = eigenvectors(products)[0].direction;
  const Matrix3 normalized{{{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], h[8]}}};
  return inverse(from_pixels) * normalized * from_places;
}

}  // namespace hiq
