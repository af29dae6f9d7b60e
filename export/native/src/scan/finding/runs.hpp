// Runs of dark and light in binary images, and whether five of them could cross a finder.

#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "numeric/plane.hpp"

namespace hiq {

/// The runs of one row at a time. Run i spans edges i to i + 1, and is dark when i is odd.
///
/// The first and last runs are light, and reach a little past the row's ends.
class RowRuns {
 public:
  explicit RowRuns(const Bytes& binary) : binary_(binary), edges_(binary.width() + 3) {}

  /// The edges stay valid until the next call.
  std::span<const int> edges(int y);

 private:
  const Bytes& binary_;
  std::vector<int> edges_;
};

/// Five runs, as a line through a finder's core crosses them.
struct Crossing {
  int core_start;
  std::array<int, 5> lengths;

  float middle() const { return static_cast<float>(2 * core_start + lengths[2]) / 2; }

  /// Ink spread moves length between neighboring runs, so this takes sums of neighbors.
  float module_px() const {
    return static_cast<float>(lengths[1] + 2 * lengths[2] + lengths[3]) / 8;
  }

  bool fits() const;
  bool is_neat() const;
};

struct RowCrossing {
  Crossing runs;
  bool is_light;  // whether the core is
};

/// Adds the crossings that fit, among the runs between `edges`.
void find_crossings(std::span<const int> edges, std::vector<RowCrossing>& found);

/// The runs around a pixel in its column, if they fit with modules under `largest_px`.
std::optional<Crossing> crossing_down(const Bytes& binary, int y, int x, float largest_px);

}  // namespace hiq
