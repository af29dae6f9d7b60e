#include "scan/geometry/version.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "generated/geometry.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::version;

constexpr int VERSIONS = count_of(SPANS);
constexpr int WITHOUT_WORD = VERSIONS - count_of(VERSION_WORDS[0]);
using ByVersion = std::array<float, VERSIONS>;

/// The darkness of the version bits beside one far finder, then along the timing pattern to it.
std::vector<float> side_darkness(const Pyramid& pyramid, const Triple& triple, int axis, int taps) {
  const Finder& corner = triple.finders[0];
  const Finder& end = triple.finders[1 + axis];
  std::vector<Point> points;
  for (const Point offset : VERSION_OFFSETS) {
    points.push_back(end.center + Axes{end.axes[axis], end.axes[1 - axis]}(offset));
  }
  // Perspective crowds the modules toward the end where they are smaller.
  const float depth_ratio = std::pow(corner.module_px() / end.module_px(), 2.F / 3);
  const Point start = corner.center + 3 * corner.axes[1 - axis];
  const Point way = end.center + 3 * end.axes[1 - axis] - start;
  for (int tap = 0; tap < taps; ++tap) {
    const float along = static_cast<float>(tap) / static_cast<float>(taps - 1);
    points.push_back(start + along * depth_ratio / (1 + along * (depth_ratio - 1)) * way);
  }
  return pyramid.darkness(points, pyramid.level_for(triple.module_px()), triple.ink());
}

/// The correlation of a side's samples, less `skipped` at each end, with `modules` of timing.
float timing_match(Values side, int skipped, int modules) {
  const double step = std::numbers::pi * modules / (count_of(side) - 1);
  std::vector<float> wave(count_of(side) - 2 * skipped);
  const double twice_cosine = 2 * std::cos(step);
  double before = -std::cos(step * (skipped - 1));
  double now = -std::cos(step * skipped);
  for (float& value : wave) {  // Chebyshev's recurrence spares a cosine for each sample
    value = static_cast<float>(now);
    before = std::exchange(now, twice_cosine * now - before);
  }
  return correlation(side.subspan(skipped, wave.size()), wave);
}

}  // namespace

std::vector<RankedVersion> rank_versions(const Pyramid& pyramid, const Triple& triple) {
  std::array<float, 2> spans{};
  for (int axis = 0; axis < 2; ++axis) {
    const Finder& corner = triple.finders[0];
    const Finder& end = triple.finders[1 + axis];
    spans[axis] = length(end.center - corner.center) /
                  std::sqrt(length(corner.axes[axis]) * length(end.axes[axis]));
    if (!(spans[axis] > 2 * FINDER_MODULES + 1 && spans[axis] < 2 * SPANS[VERSIONS - 1])) return {};
  }
  ByVersion misfits{};
  for (int i = 0; i < VERSIONS; ++i) {
    const float span = (spans[0] + spans[1]) / 2;
    misfits[i] =
        MISFIT_COST * squared((static_cast<float>(SPANS[i]) - span) / (1 + SPAN_ERROR * span));
  }

  const Templates version_words(VERSION_WORDS);
  ByVersion timing{};
  ByVersion words{};
  for (int axis = 0; axis < 2; ++axis) {
    const int taps = to_int(TAPS * spans[axis]);
    const std::vector<float> values = side_darkness(pyramid, triple, axis, taps);
    const auto matches =
        version_words.correlations(Values(values).first(count_of(VERSION_OFFSETS)));
    const int in_finder = to_int(static_cast<float>(taps - 1) * FINDER_MODULES / spans[axis]) + 1;
    for (int i = 0; i < VERSIONS; ++i) {
      if (i >= WITHOUT_WORD) words[i] += matches[i - WITHOUT_WORD] / 2;
      // No pattern could make up for a larger misfit.
      if (misfits[i] <= 1)
        timing[i] += timing_match(Values(values).last(taps), in_finder, SPANS[i]) / 2;
    }
  }

  ByVersion doubts{};
  for (int i = 0; i < VERSIONS; ++i) {
    const auto [weaker, stronger] = std::minmax(timing[i], words[i]);
    doubts[i] =
        misfits[i] - (i < WITHOUT_WORD ? TIMING_ALONE * timing[i]
                                       : STRONGER_SHARE * stronger + (1 - STRONGER_SHARE) * weaker);
  }
  const std::vector<int> order = ranking(doubts);
  return {{order[0] + 1, -doubts[order[0]]}, {order[1] + 1, -doubts[order[1]]}};
}

}  // namespace hiq
