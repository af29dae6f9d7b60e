#include "scan/geometry/inset.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"

namespace hiq {

using namespace constants::geometry::inset;

std::optional<Quad> find_inset(const Pyramid& pyramid, const Warp& warp) {
  const int count = divide_up(warp.size() - FINDER_MODULES, STRIDE);
  const auto colors_at = [&](float offset) {
    const auto lines = evenly_spaced(FINDER_MODULES + offset, STRIDE, count);
    return pyramid.sample(warp.lattice(lines, lines).flat(), 0);
  };
  const Colors before = colors_at(-TAP_OFFSET);
  const Colors after = colors_at(TAP_OFFSET);
  Floats changes(count, count);
  float total = 0;
  float squares = 0;
  for (int channel = 0; channel < 3; ++channel) {
    for (int i = 0; i < changes.count(); ++i) {
      changes[i] += std::abs(before[channel][i] - after[channel][i]) / (WINDOW * WINDOW);
    }
    total += sum(before[channel]) + sum(after[channel]);
    squares += dot(before[channel], before[channel]) + dot(after[channel], after[channel]);
  }
  changes = window_sums<float>(changes, WINDOW, Border::mirror);
  const auto values = static_cast<float>(2 * 3 * changes.count());
  const float spread = std::sqrt(std::max(squares / values - squared(total / values), 0.F));
  const float least = LEAST_RATIO * upper_median(changes.flat()) + LEAST_SHARE * 3 * spread;

  qr::Module first{count, count};
  qr::Module last{-1, -1};
  for (int y = 0; y < count; ++y) {
    for (int x = 0; x < count; ++x) {
      if (changes.at(y, x) <= least) continue;
      first = {std::min(first.row, y), std::min(first.column, x)};
      last = {y, std::max(last.column, x)};
    }
  }
  if (last.row < 0) return std::nullopt;
  const auto line = [&](int index, int margin) {
    return static_cast<float>(
        std::clamp(FINDER_MODULES + STRIDE * index + margin, FINDER_MODULES, warp.size()));
  };
  const float left = line(first.column, -MARGIN_MODULES);
  const float right = line(last.column, MARGIN_MODULES);
  const float top = line(first.row, -MARGIN_MODULES);
  const float bottom = line(last.row, MARGIN_MODULES);
  return Quad{warp({left, top}), warp({right, top}), warp({right, bottom}), warp({left, bottom})};
}

}  // namespace hiq
