#include "scan/geometry/warp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hiq {
namespace {

using constants::geometry::warp::BEND_DEVIATIONS;
using constants::geometry::warp::SMALL_SYMBOL_ALLOWANCE;

float along(Point point, int axis) { return axis == 0 ? point.x : point.y; }

std::vector<Point> places_of(const Landmarks& landmarks) {
  std::vector<Point> places(landmarks.size());
  std::ranges::transform(landmarks, places.begin(), &Landmark::place);
  return places;
}

}  // namespace

std::vector<float> evenly_spaced(float first, float step, int count) {
  std::vector<float> values(count);
  for (int i = 0; i < count; ++i) values[i] = first + step * static_cast<float>(i);
  return values;
}

Warp::Warp(int size, Landmarks landmarks)
    : size_(size), landmarks_(std::move(landmarks)), homography_(fit_homography(landmarks_)) {
  const Matrix3 back = inverse(homography_);
  for (const Landmark& each : landmarks_)
    misfits_.push_back(project(back, each.pixel) - each.place);
  const Matrix all = terms(places_of(landmarks_));
  const int count = all.width();
  // Where both axes are measured alike, they share one precision.
  const bool is_alike = std::ranges::all_of(
      landmarks_, [](const Landmark& each) { return each.deviation.x == each.deviation.y; });
  for (int axis = 0; axis < 2; ++axis) {
    const bool is_shared = axis == 1 && is_alike;
    std::vector<double> weights(count);
    std::vector<double> misfits(count);
    for (int k = 0; k < count; ++k) {
      weights[k] = 1 / std::pow(along(landmarks_[k].deviation, axis), 2);
      misfits[k] = along(misfits_[k], axis);
    }
    Matrix precision(all.height(), all.height());
    std::vector<double> moments(all.height());
    std::vector<double> weighted(count);
    for (int i = 0; i < all.height(); ++i) {
      for (int k = 0; k < count; ++k) weighted[k] = weights[k] * all.at(i, k);
      moments[i] = dot(weighted.data(), misfits.data(), count);
      for (int j = 0; j <= i && !is_shared; ++j)
        precision.at(i, j) = dot(weighted.data(), all.row(j), count);
      const double prior = double{BEND_DEVIATIONS[i]} * (size + SMALL_SYMBOL_ALLOWANCE);
      precision.at(i, i) += 1 / (prior * prior);
    }
    if (!is_shared) precisions_.emplace_back(std::move(precision));
    bend_[axis] = precisions_.back().solve(std::move(moments));
  }
}

Point Warp::operator()(Point place) const { return project(homography_, place + bend_at(place)); }

Plane<Point> Warp::lattice(std::span<const float> columns, std::span<const float> rows) const {
  const int width = count_of(columns);
  Floats by_column(width, TERMS);
  for (int x = 0; x < width; ++x) {
    const Polynomials values = polynomials(columns[x]);
    for (int j = 0; j < TERMS; ++j) by_column.at(j, x) = static_cast<float>(values[j]);
  }
  std::array<std::array<float, 3>, 3> h{};
  for (int i = 0; i < 9; ++i) h[i / 3][i % 3] = static_cast<float>(homography_[i / 3][i % 3]);

  Plane<Point> pixels(width, count_of(rows));
  for (int y = 0; y < pixels.height(); ++y) {
    const Polynomials values = polynomials(rows[y]);
    std::array<Point, TERMS> bends{};
    for (int i = 0; i < TERMS * TERMS; ++i) {
      const Point term{static_cast<float>(bend_[0][i]), static_cast<float>(bend_[1][i])};
      bends[i % TERMS] = bends[i % TERMS] + static_cast<float>(values[i / TERMS]) * term;
    }
    Point* __restrict row = pixels.row(y);
    for (int x = 0; x < width; ++x) {
      float across = columns[x];
      float down = rows[y];
      for (int j = 0; j < TERMS; ++j) {
        across += bends[j].x * by_column.at(j, x);
        down += bends[j].y * by_column.at(j, x);
      }
      const float scale = 1 / (h[2][0] * across + h[2][1] * down + h[2][2]);
      row[x].x = scale * (h[0][0] * across + h[0][1] * down + h[0][2]);
      row[x].y = scale * (h[1][0] * across + h[1][1] * down + h[1][2]);
    }
  }
  return pixels;
}

Plane<Point> Warp::centers() const {
  const std::vector<float> lines = evenly_spaced(0, 1, size_);
  return lattice(lines, lines);
}

Quad Warp::corners() const {
  const float near = -0.5F;
  const float far = near + static_cast<float>(size_);
  return {(*this)({near, near}), (*this)({far, near}), (*this)({far, far}), (*this)({near, far})};
}

std::vector<float> Warp::uncertainty(std::span<const Point> places) const {
  const auto [across, down] = variances(places);
  std::vector<float> deviations(places.size());
  for (int i = 0; i < count_of(places); ++i) {
    deviations[i] = static_cast<float>(std::sqrt(std::max(across[i], down[i])));
  }
  return deviations;
}

std::vector<float> Warp::outlier_scores() const {
  const auto explained = variances(places_of(landmarks_));
  std::vector<float> scores(landmarks_.size());
  for (int i = 0; i < count_of(scores); ++i) {
    const Point residual = misfits_[i] - bend_at(landmarks_[i].place);
    for (int axis = 0; axis < 2; ++axis) {
      const double own = std::pow(along(landmarks_[i].deviation, axis), 2);
      const double deviation = std::sqrt(std::max(own - explained[axis][i], 1e-9 * own));
      scores[i] =
          std::max(scores[i], static_cast<float>(std::abs(along(residual, axis)) / deviation));
    }
  }
  return scores;
}

Warp::Polynomials Warp::polynomials(float coordinate) const {
  const double x = (2 * coordinate + 1.0) / size_ - 1;
  Polynomials legendre{1, x};
  for (int n = 2; n < TERMS; ++n) {
    legendre[n] = (2 - 1.0 / n) * x * legendre[n - 1] - (1 - 1.0 / n) * legendre[n - 2];
  }
  return legendre;
}

Matrix Warp::terms(std::span<const Point> places) const {
  Matrix products(count_of(places), TERMS * TERMS);
  for (int k = 0; k < products.width(); ++k) {
    const Polynomials across = polynomials(places[k].x);
    const Polynomials down = polynomials(places[k].y);
    for (int i = 0; i < products.height(); ++i)
      products.at(i, k) = down[i / TERMS] * across[i % TERMS];
  }
  return products;
}

std::array<std::vector<double>, 2> Warp::variances(std::span<const Point> places) const {
  const Matrix columns = terms(places);
  const std::vector<double> across = precisions_.front().inverse_forms(columns);
  return {across, precisions_.size() == 1 ? across : precisions_.back().inverse_forms(columns)};
}

Point Warp::bend_at(Point place) const {
  const Polynomials across = polynomials(place.x);
  const Polynomials down = polynomials(place.y);
  std::array<double, 2> totals{};
  for (int axis = 0; axis < 2; ++axis) {
    for (std::size_t i = 0; i < TERMS; ++i)
      totals[axis] += down[i] * dot(&bend_[axis][i * TERMS], across.data(), TERMS);
  }
  return {static_cast<float>(totals[0]), static_cast<float>(totals[1])};
}

}  // namespace hiq
