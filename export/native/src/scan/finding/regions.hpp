// The parts of an image that are worth a search: neither blank nor in a symbol already found.

#pragma once

#include <optional>
#include <vector>

#include "scan/finding/pyramid.hpp"

namespace hiq {

/// The boxes to search at each level of a pyramid. They shrink as symbols are claimed.
class Regions {
 public:
  explicit Regions(const Pyramid& pyramid);

  /// Takes a convex outline out of the search, but for a hole in it.
  void claim(const Quad& outline, const std::optional<Quad>& hole);

  bool is_free(Point point) const;

  /// Whether some box is solid with detail, or could hold a symbol like those claimed.
  bool has_room();

  /// The boxes around a level's unclaimed detail.
  const std::vector<Box>& boxes(int level);

 private:
  struct Level {
    Bytes detail;  // 1 in each cell that has some, and is not claimed
    std::vector<Box> boxes;
    bool is_current = false;
  };

  void find_boxes(int level);
  bool is_solid(int level, const Box& box) const;

  const Pyramid& pyramid_;
  Bytes claimed_;
  std::vector<Level> levels_;
  std::optional<float> least_side_px_;  // of the symbols claimed
};

}  // namespace hiq
