#include "scan/finding/pyramid.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "generated/finding.hpp"
#include "numeric/scalars.hpp"

namespace hiq {
namespace {

using namespace constants::finding::pyramid;

/// Floats that are not negative are ordered as their bits are, and compilers vectorize only that.
float brightest(const std::vector<float>& channel) {
  std::int32_t most = 0;
  for (const float value : channel) most = std::max(most, std::bit_cast<std::int32_t>(value));
  return std::bit_cast<float>(most);
}

}  // namespace

Pyramid::Pyramid(Image image, bool halved) {
  levels_.push_back(std::move(image));
  while (halved &&
         std::min(levels_.back().width(), levels_.back().height()) >= 2 * SMALLEST_SIDE_PX) {
    levels_.push_back(levels_.back().halved());
  }
}

int Pyramid::level_for(float module_px) const {
  const auto times = static_cast<unsigned>(std::max(to_int(module_px / LEAST_MODULE_PX), 1));
  return std::min(static_cast<int>(std::bit_width(times)), level_count()) - 1;
}

Colors Pyramid::sample(std::span<const Point> points, int level) const {
  return levels_[level].sample(points, 1.F / static_cast<float>(1 << level));
}

std::vector<float> Pyramid::darkness(std::span<const Point> points, int level, Ink ink) const {
  auto [red, green, blue] = sample(points, level);
  if (ink == Ink::any_channel) {
    const float scales[] = {1 / (brightest(red) + 1), 1 / (brightest(green) + 1),
                            1 / (brightest(blue) + 1)};
    for (std::size_t i = 0; i < red.size(); ++i) {
      red[i] = -std::min(red[i] * scales[0], std::min(green[i] * scales[1], blue[i] * scales[2]));
    }
  } else {
    const float scale = (ink == Ink::lighter ? 1.F : -1.F) / (3 * 255);
    const float offset = ink == Ink::lighter ? -1 : 0;
    for (std::size_t i = 0; i < red.size(); ++i)
      red[i] = (red[i] + green[i] + blue[i]) * scale + offset;
  }
  return std::move(red);
}

}  // namespace hiq
