#include "qr/layout.hpp"

#include <algorithm>
#include <cstdlib>

#include "generated/qr.hpp"

namespace hiq::qr {
namespace {

using namespace constants::qr::layout;

constexpr int TIMING_LINE = 6;

/// Draws square rings, from the center outward, as far as they lie within the plane.
void draw_rings(Plane<std::int8_t>& signs, Module center, std::span<const std::int8_t> rings) {
  const int reach = count_of(rings) - 1;
  const auto first = [&](int middle) { return std::max(middle - reach, 0); };
  const auto last = [&](int middle) { return std::min(middle + reach, signs.width() - 1); };
  for (int row = first(center.row); row <= last(center.row); ++row) {
    for (int column = first(center.column); column <= last(center.column); ++column) {
      signs.at(row, column) = rings[ring_number({row, column}, center)];
    }
  }
}

}  // namespace

std::array<Module, 3> finder_centers(int version) {
  const int far = size_of(version) - 4;
  return {{{3, 3}, {3, far}, {far, 3}}};
}

std::vector<Module> alignment_centers(int version) {
  std::vector<Module> centers;
  for (const int column : ALIGNMENT_LINES[version - 1]) {
    for (const int row : ALIGNMENT_LINES[version - 1]) {
      const bool is_under_finder = finder_ring(version, {row, column}) <= 3;
      if (row != 0 && column != 0 && !is_under_finder) centers.push_back({row, column});
    }
  }
  return centers;
}

int ring_number(Module module, Module center) {
  return std::max(std::abs(module.row - center.row), std::abs(module.column - center.column));
}

int finder_ring(int version, Module module) {
  const auto [a, b, c] = finder_centers(version);
  return std::min({ring_number(module, a), ring_number(module, b), ring_number(module, c)});
}

std::vector<Module> finder_light_modules(int version) {
  const int size = size_of(version);
  const auto next = [&](int line) { return line == 7 ? size - 8 : line + 1; };
  std::vector<Module> light;
  for (int row = 0; row < size; row = next(row)) {
    for (int column = 0; column < size; column = next(column)) {
      const int ring = finder_ring(version, {row, column});
      if (ring == 2 || ring == 4) light.push_back({row, column});
    }
  }
  return light;
}

std::array<std::array<Module, FORMAT_BIT_COUNT>, 2> format_positions(int version) {
  const int size = size_of(version);
  const auto past_timing = [](int line) { return line + (line >= TIMING_LINE); };
  std::array<std::array<Module, FORMAT_BIT_COUNT>, 2> copies{};
  for (int bit = 0; bit < FORMAT_BIT_COUNT; ++bit) {
    copies[0][bit] = bit < 8 ? Module{past_timing(bit), 8} : Module{8, past_timing(14 - bit)};
    copies[1][bit] = bit < 8 ? Module{8, size - 1 - bit} : Module{size - 15 + bit, 8};
  }
  return copies;
}

std::array<Module, VERSION_BIT_COUNT> version_positions(int version) {
  std::array<Module, VERSION_BIT_COUNT> positions{};
  for (int bit = 0; bit < VERSION_BIT_COUNT; ++bit) {
    positions[bit] = {bit / 3, size_of(version) - 11 + bit % 3};
  }
  return positions;
}

Layout::Layout(int version)
    : version(version),
      size(size_of(version)),
      fixed_patterns(size, size),
      data_modules(size, size) {
  constexpr std::int8_t FINDER[] = {1, 1, -1, 1, -1};
  constexpr std::int8_t ALIGNMENT[] = {1, -1, 1};
  for (int i = 0; i < size; ++i) {
    fixed_patterns.at(TIMING_LINE, i) = fixed_patterns.at(i, TIMING_LINE) = i % 2 == 0 ? 1 : -1;
  }
  for (const Module center : finder_centers(version)) draw_rings(fixed_patterns, center, FINDER);
  for (const Module center : alignment_centers(version)) {
    draw_rings(fixed_patterns, center, ALIGNMENT);
  }
  fixed_patterns.at(size - 8, 8) = 1;

  for (int i = 0; i < size * size; ++i) data_modules[i] = fixed_patterns[i] == 0;
  for (const auto& copy : format_positions(version)) {
    for (const auto [row, column] : copy) data_modules.at(row, column) = 0;
  }
  if (version >= FIRST_VERSION_WITH_VERSION_BITS) {
    for (const auto [along, across] : version_positions(version)) {
      data_modules.at(along, across) = data_modules.at(across, along) = 0;
    }
  }
  data_count = static_cast<int>(std::ranges::count(data_modules.flat(), 1));
}

std::vector<int> Layout::placement_order() const {
  std::vector<int> order;
  order.reserve(data_count);
  bool upward = true;
  for (int right = size - 1; right > 0; right -= 2, upward = !upward) {
    right -= right == TIMING_LINE;
    for (int step = 0; step < size; ++step) {
      const int module = (upward ? size - 1 - step : step) * size + right;
      if (data_modules[module]) order.push_back(module);
      if (data_modules[module - 1]) order.push_back(module - 1);
    }
  }
  return order;
}

Bytes Layout::mask_pattern(int mask) const {
  constexpr int TILE = count_of(MASK_TILES[0]);
  Bytes pattern = data_modules;
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      pattern.at(row, column) &= MASK_TILES[mask][row % TILE][column % TILE];
    }
  }
  return pattern;
}

}  // namespace hiq::qr
