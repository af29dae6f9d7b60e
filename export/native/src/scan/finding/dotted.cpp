#include "scan/finding/dotted.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "generated/finding.hpp"
#include "numeric/linear.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "scan/finding/binarize.hpp"
#include "scan/finding/blobs.hpp"
#include "scan/finding/candidates.hpp"

namespace hiq {
namespace {

using namespace constants::finding::dotted;

/// Each round dark blob, as the core of a finder.
Finders find_discs(const Pyramid& pyramid, Regions& regions) {
  Finders discs;
  for (int level = first_affordable_level(pyramid); level < pyramid.level_count(); ++level) {
    const auto scale = static_cast<float>(1 << level);
    for (const Box& box : regions.boxes(level)) {
      const Bytes binary = binarize(pyramid.level(level).darkest_channel(box), WINDOW_PX);
      for (const Blob& blob : find_blobs(binary, SMALLEST_DISC_PX, LARGEST_DISC_PX)) {
        const auto width = static_cast<float>(blob.right - blob.left);
        const auto height = static_cast<float>(blob.bottom - blob.top);
        const auto area = static_cast<float>(blob.area);
        if (std::abs(area - PI / 4 * width * height) >= MOST_MISSHAPE * area) continue;
        const Point totals{static_cast<float>(blob.x_total), static_cast<float>(blob.y_total)};
        const Point corner{static_cast<float>(box.left), static_cast<float>(box.top)};
        const Point center = scale * (totals / (2 * area) + corner) - Point{0.5F, 0.5F};
        const Axes axes{{scale * width / 3, 0}, {0, scale * height / 3}};
        if (regions.is_free(center)) discs.push_back({center, axes});
      }
    }
  }
  return discs;
}

/// The map that takes a disc three units wide to a blob, from its second moments.
Axes ellipse_of(const std::vector<float>& darkness) {
  const auto [lightest, darkest] = std::ranges::minmax(darkness);
  Matrix moments(2, 2);
  int count = 0;
  for (int i = 0; i < count_of(DISC); ++i) {
    if (darkness[i] <= (lightest + darkest) / 2) continue;
    moments.at(0, 0) += DISC[i].x * DISC[i].x;
    moments.at(1, 1) += DISC[i].y * DISC[i].y;
    moments.at(1, 0) = moments.at(0, 1) += DISC[i].x * DISC[i].y;
    ++count;
  }
  Axes map{{}, {}};
  for (const Eigenvector& axis : eigenvectors(moments)) {
    const auto variance = static_cast<float>(axis.value / std::max(count, 1));
    const float stretch = 2 * std::sqrt(std::max(variance, LEAST_VARIANCE)) / 1.5F;
    const Point way{static_cast<float>(axis.direction[0]), static_cast<float>(axis.direction[1])};
    map = {map.across + stretch * way.x * way, map.down + stretch * way.y * way};
  }
  return map;
}

/// Each dot pulls the axes toward its center of darkness.
Axes pulled_axes(const Pyramid& pyramid, const Finder& finder) {
  std::vector<Point> offsets;
  for (const Point dot : DOTS) {
    for (const Point near : NEAR) offsets.push_back(dot + near);
  }
  const std::vector<float> darkness = darkness_at(pyramid, finder, offsets);
  Axes pull{{}, {}};
  for (std::size_t dot = 0; dot < std::size(DOTS); ++dot) {
    const Values values = Values(darkness).subspan(dot * std::size(NEAR), std::size(NEAR));
    const float usual = mean(values);
    Point moment;
    float total = 0;
    for (int i = 0; i < count_of(NEAR); ++i) {
      const float weight = std::max(values[i] - usual, 1e-6F);
      moment = moment + weight * NEAR[i];
      total += weight;
    }
    const Point seen = DOTS[dot] + moment / total;
    pull = {pull.across + DOTS_INVERSE[0][dot] * seen, pull.down + DOTS_INVERSE[1][dot] * seen};
  }
  return finder.axes.after(pull);
}

std::optional<Finder> fit(const Pyramid& pyramid, Finder finder, const Templates& poses) {
  finder.axes = finder.axes.after(ellipse_of(darkness_at(pyramid, finder, DISC)));
  const std::vector<float> matches = poses.correlations(darkness_at(pyramid, finder, PATCH));
  const std::size_t pose = index_of_largest(matches);
  if (matches[pose] <= LEAST_MATCH) return std::nullopt;
  finder.axes = finder.axes.after({POSES[2 * pose], POSES[2 * pose + 1]});
  for (int pull = 0; pull < PULLS; ++pull) finder.axes = pulled_axes(pyramid, finder);
  const std::vector<float> ideal(std::begin(TEMPLATE), std::end(TEMPLATE));
  finder.score = correlation(darkness_at(pyramid, finder, MODULES), ideal);
  return finder.score > LEAST_SCORE ? std::optional(finder) : std::nullopt;
}

}  // namespace

Finders find_dotted_finders(const Pyramid& pyramid, Regions& regions) {
  const Finders discs = find_discs(pyramid, regions);
  if (discs.empty()) return {};
  const Templates poses(POSE_TEMPLATES);
  Finders found;
  for (const Finder& disc : discs) {
    if (const auto finder = fit(pyramid, disc, poses)) found.push_back(*finder);
  }
  return without_repeats(by_score(found));
}

}  // namespace hiq
