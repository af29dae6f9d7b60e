#include "scan/finding/blobs.hpp"

#include <algorithm>

#include "scan/finding/runs.hpp"

namespace hiq {
namespace {

struct Run {
  int left;
  int right;
  int blob;
};

/// Blobs that grow and merge, row by row.
class Growth {
 public:
  /// A blob's present index. Those that have merged into another point to it.
  int root(int blob) {
    while (parents_[blob] != blob) blob = parents_[blob] = parents_[parents_[blob]];
    return blob;
  }

  int start(const Blob& part) {
    blobs_.push_back(part);
    parents_.push_back(count_of(parents_));
    return parents_.back();
  }

  void extend(int index, const Blob& part) {
    Blob& blob = blobs_[index];
    blob = {std::min(blob.left, part.left),
            std::min(blob.top, part.top),
            std::max(blob.right, part.right),
            std::max(blob.bottom, part.bottom),
            blob.area + part.area,
            blob.x_total + part.x_total,
            blob.y_total + part.y_total};
  }

  void merge(int kept, int other) {
    if (kept == other) return;
    extend(kept, blobs_[other]);
    parents_[other] = kept;
  }

  std::vector<Blob> within(int smallest_px, int largest_px) const {
    std::vector<Blob> found;
    for (int i = 0; i < count_of(blobs_); ++i) {
      const Blob& blob = blobs_[i];
      const auto [shorter, longer] = std::minmax({blob.right - blob.left, blob.bottom - blob.top});
      if (parents_[i] == i && shorter >= smallest_px && longer <= largest_px) found.push_back(blob);
    }
    return found;
  }

 private:
  std::vector<Blob> blobs_;
  std::vector<int> parents_;
};

}  // namespace

std::vector<Blob> find_blobs(const Bytes& binary, int smallest_px, int largest_px) {
  RowRuns runs(binary);
  Growth growth;
  std::vector<Run> above;
  std::vector<Run> current;
  for (int y = 0; y < binary.height(); ++y) {
    const auto edges = runs.edges(y);
    auto first = above.begin();
    for (int i = 1; i + 1 < count_of(edges); i += 2) {
      const int left = edges[i];
      const int right = edges[i + 1];
      const std::int64_t area = right - left;
      const Blob part{
          left, y, right, y + 1, right - left, area * (left + right), area * (2 * y + 1)};
      while (first != above.end() && first->right <= left) ++first;
      if (first == above.end() || first->left >= right) {
        current.push_back({left, right, growth.start(part)});
        continue;
      }
      const int blob = growth.root(first->blob);
      growth.extend(blob, part);
      for (auto next = first + 1; next != above.end() && next->left < right; ++next) {
        growth.merge(blob, growth.root(next->blob));
      }
      current.push_back({left, right, blob});
    }
    std::swap(above, current);
    current.clear();
  }
  return growth.within(smallest_px, largest_px);
}

}  // namespace hiq
