// Where things are in a symbol. A module's flat index is its row times the size, plus its column.

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "numeric/plane.hpp"

namespace hiq::qr {

struct Module {
  int row;
  int column;

  Module transposed() const { return {column, row}; }
  bool operator==(const Module&) const = default;
};

inline constexpr int FORMAT_BIT_COUNT = 15;
inline constexpr int VERSION_BIT_COUNT = 18;

constexpr int size_of(int version) { return 17 + 4 * version; }
constexpr int version_of_size(int size) { return (size - 17) / 4; }

/// Top left, top right, bottom left.
std::array<Module, 3> finder_centers(int version);

/// Column by column from the left, each column from the top.
std::vector<Module> alignment_centers(int version);

/// The square ring around `center` that a module lies on.
int ring_number(Module module, Module center);

/// A module's ring around the nearest finder.
int finder_ring(int version, Module module);

/// The light ring inside each finder, and the separator around it, row by row.
std::vector<Module> finder_light_modules(int version);

/// Both copies of the format bits, lowest bit first.
std::array<std::array<Module, FORMAT_BIT_COUNT>, 2> format_positions(int version);

/// The top right version bits, lowest first. Transpose them for the other copy.
std::array<Module, VERSION_BIT_COUNT> version_positions(int version);

/// The modules of one version, by what they are for.
struct Layout {
  explicit Layout(int version);

  /// Flat indices of the data modules, in the zigzag in which bits are written.
  std::vector<int> placement_order() const;

  /// 1 on the data modules that a mask inverts.
  Bytes mask_pattern(int mask) const;

  int version;
  int size;
  Plane<std::int8_t> fixed_patterns;  // finders, timing and alignment: 1 dark, -1 light, else 0
  Bytes data_modules;                 // 1 or 0
  int data_count = 0;
};

}  // namespace hiq::qr
