#include "scan/finding/finders.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "generated/finding.hpp"
#include "numeric/linear.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::finding::finders;

/// Those with no earlier one of their kind and size in the same place.
Finders distinct(const Finders& finders, bool by_ink) {
  std::vector<float> xs;
  for (const Finder& each : finders) xs.push_back(each.center.x);
  const std::vector<int> order = ranking(xs);
  std::vector<bool> is_repeat(finders.size());
  for (int rank = 0; rank < count_of(order); ++rank) {
    const Finder& own = finders[order[rank]];
    const float size = own.module_px();
    for (const int step : {-1, 1}) {
      for (int near = rank + step; near >= 0 && near < count_of(order); near += step) {
        const Finder& other = finders[order[near]];
        if (!(std::abs(own.center.x - other.center.x) < size)) break;
        if (order[near] > order[rank] || std::abs(own.center.y - other.center.y) >= size) continue;
        const bool is_alike = by_ink ? own.ink == other.ink
                                     : (own.ink == Ink::lighter) == (other.ink == Ink::lighter);
        if (is_alike &&
            std::abs(size - other.module_px()) < SAME_SIZE * (size + other.module_px())) {
          is_repeat[order[rank]] = true;
        }
      }
    }
  }
  Finders kept;
  for (int i = 0; i < count_of(finders); ++i) {
    if (!is_repeat[i]) kept.push_back(finders[i]);
  }
  return kept;
}

/// How much larger than assumed the finder is along one ray.
float ray_scale(const float* profile) {
  std::array<float, count_of(LOG_SCALES)> responses{};
  for (int radius = 0; radius < count_of(RADII); ++radius) {
    for (int i = 0; i < count_of(responses); ++i)
      responses[i] += profile[radius] * EDGE_FILTERS[radius][i];
  }
  const int peak = 1 + index_of_largest(Values(responses).subspan(1, responses.size() - 2));
  const float shift = parabola_peak(responses[peak - 1], responses[peak], responses[peak + 1]);
  return quick_exp(LOG_SCALES[peak] + shift * (LOG_SCALES[1] - LOG_SCALES[0]));
}

/// The outline, turned so that the sides of the square that it shows are level.
std::vector<Point> upright(std::span<const Point> outline) {
  std::vector<float> lengths;
  lengths.reserve(outline.size());
  for (const Point point : outline) lengths.push_back(length(point));
  const float longest = LONGEST_RAY * upper_median(lengths);
  // A square's outline has a fourth harmonic that peaks at its corners.
  const auto doubled = [](Point way) {
    return Point{way.x * way.x - way.y * way.y, 2 * way.x * way.y};
  };
  Point harmonic;
  for (int i = 0; i < count_of(outline); ++i) {
    harmonic = harmonic - std::min(lengths[i], longest) * doubled(doubled(outline[i] / lengths[i]));
  }
  const float angle = std::atan2(harmonic.y, harmonic.x) / 4;
  const Point back{std::cos(angle), -std::sin(angle)};
  std::vector<Point> points(outline.begin(), outline.end());
  for (Point& point : points) point = Axes{back, turned(back)}(point);
  return points;
}

/// The a, b and c of a x + b y + c that are 1 and -1 on the two sides that cross the x of `unit`.
Vector3 fit_sides(std::span<const Point> outline, std::span<const Point> unit, int axis,
                  bool is_first) {
  Matrix3 products{};
  Vector3 moments{};
  for (int i = 0; i < count_of(outline); ++i) {
    const float own = axis == 0 ? unit[i].x : unit[i].y;
    const bool is_on_side = std::abs(own) >= std::abs(axis == 0 ? unit[i].y : unit[i].x);
    const float stray = is_first ? 0 : squared((std::abs(own) - 1) / STRAY_RAY);
    const double weight = (is_on_side ? 1 / (1 + stray) : 0) + 1e-4;
    const Vector3 terms{outline[i].x, outline[i].y, 1};
    for (int row = 0; row < 3; ++row) {
      moments[row] += weight * terms[row] * (is_on_side ? std::copysign(1.F, own) : own);
      for (int column = 0; column < 3; ++column)
        products[row][column] += weight * terms[row] * terms[column];
    }
  }
  return inverse(products) * moments;
}

/// Center and axes of the parallelogram through an outline, ignoring stray rays.
std::pair<Point, Axes> fit_square(std::span<const Point> outline) {
  std::vector<Point> unit = upright(outline);
  Axes to_unit;
  Point offset;
  for (int step = 0; step < FIT_STEPS; ++step) {
    const Vector3 x = fit_sides(outline, unit, 0, step == 0);
    const Vector3 y = fit_sides(outline, unit, 1, step == 0);
    const auto term = [&](int i) {
      return Point{static_cast<float>(x[i]), static_cast<float>(y[i])};
    };
    to_unit = {term(0), term(1)};
    offset = term(2);
    for (int i = 0; i < count_of(outline); ++i) unit[i] = to_unit(outline[i]) + offset;
  }
  const Axes shape = to_unit.size() >= LEAST_FIT_SCALE ? to_unit.inverse() : Axes{};
  return {-shape(offset), shape};
}

/// A finder has a separator on two sides that meet. Without it, a letter o would pass for one.
float score_of(const Pyramid& pyramid, const Finder& finder) {
  const std::vector<float> modules = darkness_at(pyramid, finder, MODULES);
  float best = -1;
  for (const auto& indices : WITH_SEPARATOR) {
    std::array<float, count_of(TEMPLATE)> values{};
    for (int i = 0; i < count_of(values); ++i) values[i] = modules[indices[i]];
    best = std::max(best, correlation(values, TEMPLATE));
  }
  return best;
}

Finders fit_along(const Pyramid& pyramid, const Finders& rough, std::span<const Point> rays,
                  float least_score) {
  std::vector<Point> offsets;
  for (const Point ray : rays) {
    for (const float radius : RADII) offsets.push_back(radius * ray);
  }
  Finders fitted;
  std::vector<Point> outline(rays.size());
  for (Finder finder : rough) {
    const std::vector<float> profiles = darkness_at(pyramid, finder, offsets);
    for (std::size_t i = 0; i < rays.size(); ++i)
      outline[i] = ray_scale(&profiles[i * std::size(RADII)]) * rays[i];
    const auto [shift, shape] = fit_square(outline);
    finder.center = finder.center + finder.axes(RING_MODULES * shift);
    finder.axes = finder.axes.after(shape);
    finder.score = score_of(pyramid, finder);
    if (finder.score > least_score) fitted.push_back(finder);
  }
  // Of two views of one finder, prefer the one that also shows colored alignment patterns.
  return without_repeats(sorted_by(std::move(fitted), [](const Finder& each) {
    return -each.score - (each.ink == Ink::any_channel ? COLOR_CREDIT : 0);
  }));
}

}  // namespace

bool Finder::is_clear() const { return score > CLEAR_SCORE; }

std::vector<float> darkness_at(const Pyramid& pyramid, const Finder& finder,
                               std::span<const Point> offsets) {
  std::vector<Point> points(offsets.begin(), offsets.end());
  const Point center = finder.center;
  const Axes axes = finder.axes;
  for (Point& point : points) point = center + axes(point);
  return pyramid.darkness(points, pyramid.level_for(finder.module_px()), finder.ink);
}

Finders by_score(Finders finders) {
  return sorted_by(std::move(finders), [](const Finder& each) { return -each.score; });
}

Finders without_repeats(const Finders& finders) { return distinct(finders, false); }

Finders fit_finders(const Pyramid& pyramid, const Finders& candidates) {
  // A rough pass on every candidate, then a fine one along the sides of those that remain.
  const Finders rough = fit_along(pyramid, distinct(candidates, true), RAYS, LEAST_FIRST_SCORE);
  return fit_along(pyramid, rough, SQUARE_RAYS, LEAST_SCORE);
}

}  // namespace hiq
