#include "scan/geometry/warp.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"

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
  // Where both axes are measured alike, they share one precision.
  const bool is_alike = std::ranges::all_of(
      landmarks_, [](const Landmark& each) { return each.deviation.x == each.deviation.y; });
  for (int axis = 0; axis < 2; ++axis) {
    if (axis == 0 || !is_alike) precisions_.emplace_back(precision_along(axis));
    bend_[axis] = precisions_.back().solve(moments_along(axis));
  }
}

Matrix Warp::precision_along(int axis) const {
  constexpr int COUNT = TERMS * TERMS;
  Matrix precision(COUNT, COUNT);
  for (int i = 0; i < COUNT; ++i) {
    precision.at(i, i) =
        std::pow(double{BEND_DEVIATIONS[i]} * (size_ + SMALL_SYMBOL_ALLOWANCE), -2);
  }
  // Most landmarks share their row with others, so their columns' products are summed first.
  const Landmarks by_row = sorted_by(landmarks_, [](const Landmark& each) { return each.place.y; });
  for (auto each = by_row.begin(); each != by_row.end();) {
    const float row = each->place.y;
    std::array<Polynomials, TERMS> products{};
    do {
      const Polynomials across = polynomials(each->place.x);
      const double weight = 1 / squared(along(each->deviation, axis));
      for (int i = 0; i < TERMS; ++i) {
        for (int j = 0; j < TERMS; ++j) products[i][j] += weight * across[i] * across[j];
      }
      ++each;
    } while (each != by_row.end() && each->place.y == row);
    const Polynomials down = polynomials(row);
    for (int i = 0; i < COUNT; ++i) {
      double* __restrict entries = precision.row(i);
      for (int block = 0; block <= i / TERMS; ++block, entries += TERMS) {
        const double factor = down[i / TERMS] * down[block];
        for (int j = 0; j < TERMS; ++j) entries[j] += factor * products[i % TERMS][j];
      }
    }
  }
  return precision;
}

std::vector<double> Warp::moments_along(int axis) const {
  std::vector<double> moments(TERMS * TERMS);
  for (int k = 0; k < count_of(landmarks_); ++k) {
    const Polynomials across = polynomials(landmarks_[k].place.x);
    const Polynomials down = polynomials(landmarks_[k].place.y);
    const double pull = along(misfits_[k], axis) / squared(along(landmarks_[k].deviation, axis));
    for (int i = 0; i < TERMS; ++i) {
      for (int j = 0; j < TERMS; ++j) moments[i * TERMS + j] += pull * down[i] * across[j];
    }
  }
  return moments;
}

Point Warp::operator()(Point place) const { return project(homography_, place + bend_at(place)); }

Plane<Point> Warp::lattice(std::span<const float> columns, std::span<const float> rows) const {
  const int width = count_of(columns);
  // For each axis and each of a row's polynomials, the bend that it gives in every column.
  std::array<Floats, 2> bends{Floats(width, TERMS), Floats(width, TERMS)};
  for (int x = 0; x < width; ++x) {
    const Polynomials across = polynomials(columns[x]);
    for (int axis = 0; axis < 2; ++axis) {
      for (int i = 0; i < TERMS; ++i) {
        bends[axis].at(i, x) = static_cast<float>(
            std::inner_product(across.begin(), across.end(), &bend_[axis][i * TERMS], 0.0));
      }
    }
  }
  std::array<std::array<float, 3>, 3> h{};
  for (int i = 0; i < 9; ++i) h[i / 3][i % 3] = static_cast<float>(homography_[i / 3][i % 3]);

  Plane<Point> pixels(width, count_of(rows));
  Floats places(width, 2);
  for (int y = 0; y < pixels.height(); ++y) {
    std::ranges::copy(columns, places.row(0));
    std::fill_n(places.row(1), width, rows[y]);
    const Polynomials values = polynomials(rows[y]);
    for (int axis = 0; axis < 2; ++axis) {
      for (int i = 0; i < TERMS; ++i) {
        const auto factor = static_cast<float>(values[i]);
        combine_into(places.row(axis), bends[axis].row(i), width,
                     [factor](float place, float bend) { return place + factor * bend; });
      }
    }
    Point* __restrict row = pixels.row(y);
    for (int x = 0; x < width; ++x) {
      const float across = places.at(0, x);
      const float down = places.at(1, x);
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
