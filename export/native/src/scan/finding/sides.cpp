#include "scan/finding/sides.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/finding.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "scan/finding/neighbors.hpp"

namespace hiq {

using namespace constants::finding::sides;

Axes clockwise_axes(const Finder& finder) {
  const Axes& axes = finder.axes;
  return axes.determinant() < 0 ? Axes{axes.down, axes.across} : axes;
}

float slant_of(Point step) { return std::min(std::abs(step.x), std::abs(step.y)) / length(step); }

Sides::Sides(const Pyramid& pyramid, const Finders& finders, int partners)
    : pyramid_(pyramid), finders_(finders), sides_(finders.size()) {
  std::vector<Point> centers;
  std::vector<Axes> to_modules;
  std::vector<float> log_sizes;
  for (const Finder& each : finders) {
    centers.push_back(each.center);
    to_modules.push_back(clockwise_axes(each).inverse());
    log_sizes.push_back(std::log(each.module_px()));
  }
  const Neighbors neighbors(centers);
  const int compared = std::max(LEAST_NEIGHBORS, PAIRS / std::max(count_of(finders), 1));
  const auto off_axis = [](Point step) { return std::min(slant_of(step), MOST_OFF_AXIS); };
  for (int start = 0; start < count_of(finders); ++start) {
    std::vector<Side> possible;
    for (const int end : neighbors.nearest(start, compared)) {
      const float mismatch = std::abs(log_sizes[start] - log_sizes[end]);
      const bool is_alike =
          (finders[start].ink == Ink::lighter) == (finders[end].ink == Ink::lighter);
      if (!(is_alike && mismatch < MOST_MISMATCH)) continue;
      const Point step = to_modules[start](centers[end] - centers[start]);
      const Point back = to_modules[end](centers[end] - centers[start]);
      const float modules = std::sqrt(length(step) * length(back));
      if (!(modules > SHORTEST_SIDE && modules < LONGEST_SIDE)) continue;
      const float cost = off_axis(step) + off_axis(back) + mismatch +
                         SCORE_COST * (1 - finders[end].score) +
                         LENGTH_COST * quick_log(modules / LENGTH_OF_NO_COST);
      possible.push_back({start, end, step, back, modules, cost, std::nullopt});
    }
    possible = sorted_by(std::move(possible), [](const Side& each) { return each.cost; });
    sides_[start].assign(possible.begin(),
                         possible.begin() + std::min(partners, count_of(possible)));
  }
}

float Sides::timing(Side& side, int hand) const {
  if (count_of(finders_) <= FEW_FINDERS) return 0;
  if (!side.timing) {
    const auto there = timing_from(side.start, side.step);
    const auto home = timing_from(side.end, -side.back);
    side.timing = {(there[0] + home[1]) / 2, (there[1] + home[0]) / 2};
  }
  return (*side.timing)[hand];
}

std::array<float, 2> Sides::timing_from(int finder, Point way) const {
  Finder facing = finders_[finder];
  const Point along = way / length(way);
  facing.axes = clockwise_axes(facing).after({along, turned(along)});
  const std::vector<float> values = darkness_at(pyramid_, facing, TIMING_MODULES);
  std::array<float, count_of(TIMING_DARK)> ideal{};
  std::ranges::copy(TIMING_DARK, ideal.begin());
  return {correlation(Values(values).first(ideal.size()), ideal),
          correlation(Values(values).last(ideal.size()), ideal)};
}

}  // namespace hiq
