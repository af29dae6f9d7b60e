#include "scan/finding/neighbors.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {

Neighbors::Neighbors(std::vector<Point> points)
    : points_(std::move(points)), ranks_(points_.size()) {
  std::vector<float> xs;
  for (const Point point : points_) xs.push_back(point.x);
  order_ = ranking(xs);
  for (int rank = 0; rank < count_of(order_); ++rank) ranks_[order_[rank]] = rank;
}

std::vector<int> Neighbors::nearest(int index, int count) const {
  std::vector<int> indices(std::min(count, count_of(points_)));
  if (count_of(points_) <= count) {
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }
  // The search goes outward on both sides, until x alone is further off than the worst one kept.
  std::vector<std::pair<float, int>> heap(count, {INFINITE, index});
  const auto visit = [&](int rank) {
    if (rank < 0 || rank >= count_of(order_)) return false;
    const Point way = points_[order_[rank]] - points_[index];
    if (dot(way, way) < heap.front().first) {
      std::pop_heap(heap.begin(), heap.end());
      heap.back() = {dot(way, way), order_[rank]};
      std::push_heap(heap.begin(), heap.end());
    }
    return squared(way.x) < heap.front().first;
  };
  bool goes_on = true;
  for (int step = 0; goes_on; ++step) {
    goes_on = visit(ranks_[index] - step);
    goes_on |= visit(ranks_[index] + step + 1);
  }
  std::ranges::transform(heap, indices.begin(), &std::pair<float, int>::second);
  return indices;
}

}  // namespace hiq
