#include "scan/geometry/alignment.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"
#include "symbol/colors.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::alignment;
using constants::geometry::homography::ALIGNMENT_WEIGHT;

constexpr int MARGIN = 5 * TAPS / 2;  // samples from a pattern's center to its edge

/// The correlation with an alignment pattern around each sample, from sums over squares.
Floats match(Floats patch) {
  const auto sums = [&](int modules) {
    return window_sums<float>(patch, modules * TAPS, Border::mirror);
  };
  const Floats dot = sums(1);
  const Floats inner = sums(3);
  const Floats whole = sums(5);
  for (float& value : patch.flat()) value *= value;
  Floats scores = sums(5);
  for (int i = 0; i < scores.count(); ++i) {
    const float mean = whole[i] / (25 * TAPS * TAPS);
    const float variance = std::max(scores[i] / (25 * TAPS * TAPS) - mean * mean, LEAST_VARIANCE);
    const float light = (inner[i] - dot[i]) / (8 * TAPS * TAPS);
    scores[i] = (mean - light) * std::sqrt(8.F / 17 / variance);
  }
  return scores;
}

/// Where in a symbol the search is, and how it looks at the image.
struct Search {
  const Pyramid& pyramid;
  int level;
  Ink ink;
  const Warp& warp;

  /// The pattern within `reach` samples of where the warp puts `place`, if there is one.
  std::optional<Landmark> near(Point place, float uncertainty, int reach) const {
    const Point center = warp(place);
    const Axes axes{warp(place + Point{1, 0}) - center, warp(place + Point{0, 1}) - center};
    const int middle = reach + MARGIN;
    const auto offset = [&](int y, int x) { return place_of({y - middle, x - middle}) / TAPS; };
    Plane<Point> points(2 * middle + 1, 2 * middle + 1);
    for (int y = 0; y < points.height(); ++y) {
      for (int x = 0; x < points.width(); ++x) points.at(y, x) = center + axes(offset(y, x));
    }
    Floats patch(points.width(), points.height());
    std::ranges::copy(pyramid.darkness(points.flat(), level, ink), patch.row(0));
    const Floats scores = match(std::move(patch));

    const float distance_cost = DISTANCE_COST / squared(uncertainty + DISTANCE_ALLOWANCE);
    qr::Module peak{middle, middle};
    float best = -INFINITE;
    for (int y = MARGIN; y <= middle + reach; ++y) {
      for (int x = MARGIN; x <= middle + reach; ++x) {
        const float value = scores.at(y, x) - distance_cost * dot(offset(y, x), offset(y, x));
        if (value > best) std::tie(best, peak) = std::pair(value, qr::Module{y, x});
      }
    }
    const auto [y, x] = peak;
    if (!(scores.at(y, x) > LEAST_SCORE)) return std::nullopt;
    const Point finer{parabola_peak(scores.at(y, x - 1), scores.at(y, x), scores.at(y, x + 1)),
                      parabola_peak(scores.at(y - 1, x), scores.at(y, x), scores.at(y + 1, x))};
    return Landmark{place,
                    center + axes(offset(y, x) + finer / TAPS),
                    {DEVIATION, DEVIATION},
                    ALIGNMENT_WEIGHT};
  }
};

/// Seeks the waiting places that are known best, and takes them off the list.
Landmarks seek_surest(const Search& search, std::vector<Point>& waiting) {
  const std::vector<float> uncertainty = search.warp.uncertainty(waiting);
  const float limit = std::max(SURE_ENOUGH, NEARLY_SUREST * std::ranges::min(uncertainty));
  float widest = 0;
  for (const float each : uncertainty) widest = each > limit ? widest : std::max(widest, each);
  const int reach = to_int(TAPS * clamped(REACH_DEVIATIONS * widest, LEAST_REACH, MOST_REACH));
  Landmarks found;
  std::vector<Point> later;
  for (int i = 0; i < count_of(waiting); ++i) {
    if (uncertainty[i] > limit) {
      later.push_back(waiting[i]);
    } else if (const auto pattern = search.near(waiting[i], uncertainty[i], reach)) {
      found.push_back(*pattern);
    }
  }
  waiting = std::move(later);
  return found;
}

/// Drops the patterns that the others contradict, the worst first.
Warp without_outliers(Warp warp, int trusted) {
  while (count_of(warp.landmarks()) > trusted) {
    const std::vector<float> scores = warp.outlier_scores();
    const int worst = trusted + index_of_largest(Values(scores).subspan(trusted));
    if (scores[worst] < MOST_OUTLIER_SCORE) break;
    Landmarks others = warp.landmarks();
    others.erase(others.begin() + worst);
    warp = Warp(warp.size(), std::move(others));
  }
  return warp;
}

/// How much more than the others each channel is absorbed by a pattern's dark ring.
Color tint_of(const Search& search, Point place) {
  constexpr Point SIDES[] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  std::vector<Point> rings;
  for (const float ring : {1.F, 2.F}) {
    for (const Point side : SIDES) rings.push_back(search.warp(place + ring * side));
  }
  const Colors colors = search.pyramid.sample(rings, search.level);
  Color absorbed{};
  for (int i = 0; i < 3; ++i) {
    const Values seen = colors[i];
    absorbed[i] = 1 - sum(seen.last(std::size(SIDES))) /
                          (sum(seen.first(std::size(SIDES))) + count_of(SIDES));
  }
  const float usual = mean(absorbed);
  for (float& each : absorbed) each -= usual;
  return absorbed;
}

/// The patterns, less those of the wrong color if most follow one scheme of pattern coloring.
Landmarks of_right_color(const Search& search, const Landmarks& patterns) {
  if (count_of(patterns) < LEAST_COLORED_PATTERNS) return patterns;
  std::vector<Color> tints;
  for (const Landmark& each : patterns) tints.push_back(tint_of(search, each.place));
  const auto is_black = [](const Color& tint) {
    return std::ranges::all_of(tint, [](float each) { return std::abs(each) < LEAST_TINT; });
  };
  if (2 * std::ranges::count_if(tints, is_black) > count_of(tints)) return patterns;
  const auto centers = qr::alignment_centers(qr::version_of_size(search.warp.size()));
  Landmarks best;
  for (const int layers : {3, 2}) {
    const std::vector<int> scheme = alignment_colors(count_of(centers), layers);
    for (const bool is_mirrored : {false, true}) {
      Landmarks right;
      for (int i = 0; i < count_of(patterns); ++i) {
        const qr::Module module{to_int(patterns[i].place.y), to_int(patterns[i].place.x)};
        const auto center = std::ranges::find(centers, is_mirrored ? module.transposed() : module);
        Color expected = codebook_color(layers, scheme[center - centers.begin()]);
        const float usual = mean(expected);
        for (float& each : expected) each = usual - each;
        if (dot(tints[i], expected) >= 0) right.push_back(patterns[i]);
      }
      if (right.size() > best.size()) best = std::move(right);
    }
  }
  const bool is_scheme =
      static_cast<float>(best.size()) >= LEAST_SCHEME_SHARE * static_cast<float>(patterns.size());
  return is_scheme ? best : patterns;
}

Landmarks joined(Landmarks first, const Landmarks& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

Warp with_alignment_patterns(const Pyramid& pyramid, int level, Ink ink, Warp warp) {
  const Search search{pyramid, level, ink, warp};
  const Landmarks finders = warp.landmarks();
  std::vector<Point> waiting;
  for (const qr::Module center : qr::alignment_centers(qr::version_of_size(warp.size()))) {
    waiting.push_back(place_of(center));
  }
  while (!waiting.empty()) {
    const Landmarks found = seek_surest(search, waiting);
    if (found.empty()) continue;
    warp = without_outliers(Warp(warp.size(), joined(warp.landmarks(), found)), count_of(finders));
  }
  const Landmarks patterns(warp.landmarks().begin() + count_of(finders), warp.landmarks().end());
  const Landmarks right = of_right_color(search, patterns);
  if (right.size() < patterns.size()) return {warp.size(), joined(finders, right)};
  return warp;
}

}  // namespace hiq
