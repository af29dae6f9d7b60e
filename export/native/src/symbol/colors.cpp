#include "symbol/colors.hpp"

#include "generated/symbol.hpp"

namespace hiq {

using namespace constants::symbol::patterns;

Color codebook_color(int layers, int index) {
  const auto [red, green, blue] = constants::symbol::codebook::CODEBOOKS[layers - 1][index];
  return {static_cast<float>(red), static_cast<float>(green), static_cast<float>(blue)};
}

std::vector<int> alignment_colors(int count, int layers) {
  const auto cycle = layers == 2 ? std::span<const int>(TWO_LAYER_CYCLE) : ALIGNMENT_CYCLE;
  std::vector<int> colors(count);
  for (int i = 0; i < count; ++i) {
    colors[i] = i + 1 == count ? LAST_ALIGNMENT_COLORS[layers - 1] : cycle[i % count_of(cycle)];
  }
  return colors;
}

Bytes pattern_colors(const qr::Layout& layout, int layers) {
  Bytes colors(layout.size, layout.size);
  if (layers == 1) return colors;
  const auto paint = [&](qr::Module center, int reach, int color) {
    for (int row = center.row - reach; row <= center.row + reach; ++row) {
      for (int column = center.column - reach; column <= center.column + reach; ++column) {
        if (layout.fixed_patterns.at(row, column) > 0) {
          colors.at(row, column) = static_cast<std::uint8_t>(color);
        }
      }
    }
  };
  const auto finders = qr::finder_centers(layout.version);
  for (int i = 0; i < count_of(finders); ++i) {
    const auto [ring, core] = (layers == 2 ? TWO_LAYER_FINDERS : FINDER_RING_AND_CORE)[i];
    paint(finders[i], 3, ring);
    paint(finders[i], 1, core);
  }
  const auto centers = qr::alignment_centers(layout.version);
  const auto scheme = alignment_colors(count_of(centers), layers);
  for (int i = 0; i < count_of(centers); ++i) paint(centers[i], 2, scheme[i]);
  return colors;
}

}  // namespace hiq
