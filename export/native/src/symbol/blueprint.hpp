// The tables of one version. Each is made on first use, and serves the frames that follow.

#pragma once

#include <array>
#include <memory>
#include <vector>

#include "hiq.h"
#include "numeric/plane.hpp"
#include "qr/layout.hpp"

namespace hiq {

class Blueprint {
 public:
  explicit Blueprint(int version) : layout_(version) {}

  const qr::Layout& layout() const { return layout_; }
  const Bytes& mask_pattern(int mask);
  const Plane<std::uint16_t>& bit_positions(int level, bool shuffled);
  const Bytes& pattern_colors(int layers);
  const std::vector<int>& scattered_modules();
  const std::vector<int>& code_positions(int layers);

 private:
  qr::Layout layout_;
  std::array<Bytes, 8> mask_patterns_;
  std::array<std::array<Plane<std::uint16_t>, 2>, 4> bit_positions_;
  std::array<Bytes, HIQ_MOST_LAYERS> pattern_colors_;
  std::vector<int> scattered_modules_;
  std::array<std::vector<int>, HIQ_MOST_LAYERS> code_positions_;
};

using SharedBlueprint = std::shared_ptr<Blueprint>;

/// The blueprints of the versions that a reader has met most lately.
class Blueprints {
 public:
  SharedBlueprint of(int version);

 private:
  std::vector<SharedBlueprint> recent_;  // the latest last
};

}  // namespace hiq
