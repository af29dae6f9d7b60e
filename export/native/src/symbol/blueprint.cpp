#include "symbol/blueprint.hpp"

#include <algorithm>

#include "qr/blocks.hpp"
#include "symbol/colors.hpp"
#include "symbol/dense/placement.hpp"

namespace hiq {
namespace {

constexpr int BLUEPRINTS_KEPT = 8;

}  // namespace

const Bytes& Blueprint::mask_pattern(int mask) {
  Bytes& pattern = mask_patterns_[mask];
  if (pattern.count() == 0) pattern = layout_.mask_pattern(mask);
  return pattern;
}

const Plane<std::uint16_t>& Blueprint::bit_positions(int level, bool shuffled) {
  auto& positions = bit_positions_[level][shuffled];
  if (positions.count() == 0) positions = qr::bit_positions(layout_, level, shuffled);
  return positions;
}

const Bytes& Blueprint::pattern_colors(int layers) {
  Bytes& colors = pattern_colors_[layers - 1];
  if (colors.count() == 0) colors = hiq::pattern_colors(layout_, layers);
  return colors;
}

const std::vector<int>& Blueprint::scattered_modules() {
  if (scattered_modules_.empty()) scattered_modules_ = dense::scattered_modules(layout_);
  return scattered_modules_;
}

const std::vector<int>& Blueprint::code_positions(int layers) {
  auto& positions = code_positions_[layers - 1];
  if (positions.empty())
    positions = dense::code_positions(scattered_modules(), layout_.size, layers);
  return positions;
}

SharedBlueprint Blueprints::of(int version) {
  const auto found = std::ranges::find_if(
      recent_, [&](const SharedBlueprint& each) { return each->layout().version == version; });
  if (found != recent_.end()) {
    std::rotate(found, found + 1, recent_.end());
  } else {
    if (count_of(recent_) == BLUEPRINTS_KEPT) recent_.erase(recent_.begin());
    recent_.push_back(std::make_shared<Blueprint>(version));
  }
  return recent_.back();
}

}  // namespace hiq
