// An image at every power-of-two scale, so that each step can work at a few pixels a module.

#pragma once

#include <span>
#include <vector>

#include "scan/loading/image.hpp"

namespace hiq {

/// What tells a symbol's dark modules from its paper.
enum class Ink {
  any_channel,  // darker in at least one channel, as every color of a codebook is
  darker,       // darker overall: blue on yellow is, though its blue channel is not
  lighter,      // light on dark
};

/// Points are (x, y) in the full image, with pixel centers at whole numbers.
class Pyramid {
 public:
  explicit Pyramid(Image image, bool halved = true);

  int level_count() const { return count_of(levels_); }
  const Image& level(int index) const { return levels_[index]; }

  /// The coarsest level that keeps a few pixels a module.
  int level_for(float module_px) const;

  Colors sample(std::span<const Point> points, int level) const;

  /// How dark each point of one patch is for `ink`: -1 for paper, up to 0.
  std::vector<float> darkness(std::span<const Point> points, int level, Ink ink) const;

 private:
  std::vector<Image> levels_;
};

}  // namespace hiq
