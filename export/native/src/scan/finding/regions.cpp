#include "scan/finding/regions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/finding.hpp"
#include "numeric/polygons.hpp"
#include "numeric/scalars.hpp"
#include "numeric/windows.hpp"

namespace hiq {
namespace {

using namespace constants::finding::regions;
using Byte = std::uint8_t;
using Span = std::pair<int, int>;  // a start, and a stop that is not included

int cell_of(float pixel) { return to_int(std::floor(pixel / CELL_PX)); }

/// The cells of one row that a convex outline touches.
Span cells_in_row(const Quad& outline, int row) {
  float left = INFINITE;
  float right = -INFINITE;
  for (int i = 0; i < 4; ++i) {
    const auto in_cells = [](Point point) {
      return Point{std::floor(point.x / CELL_PX), std::floor(point.y / CELL_PX)};
    };
    const Point start = in_cells(outline[i]);
    const Point way = in_cells(outline[(i + 1) % 4]) - start;
    const float down = static_cast<float>(row) - start.y;
    if (down < std::min(way.y, 0.F) || down > std::max(way.y, 0.F)) continue;
    for (const float edge : {-0.5F, 0.5F}) {
      const float x =
          start.x + way.x * (way.y == 0 ? edge + 0.5F : clamped((down + edge) / way.y, 0, 1));
      left = std::min(left, x);
      right = std::max(right, x);
    }
  }
  return {to_int(std::round(left)), to_int(std::round(right)) + 1};
}

/// 1 in each cell that is darker than the cells on both its sides, across or down.
Bytes detail_in(const Bytes& gray) {
  const int width = gray.width();
  Bytes detail(width, gray.height());
  std::vector<Byte> padded(width + 2 * SIDE_CELLS);
  for (int y = 0; y < gray.height(); ++y) {
    const Byte* row = gray.row(y);
    const Byte* above = gray.row(std::max(y - SIDE_CELLS, 0));
    const Byte* below = gray.row(std::min(y + SIDE_CELLS, gray.height() - 1));
    std::fill_n(padded.begin(), SIDE_CELLS, row[0]);
    std::fill(std::copy_n(row, width, padded.begin() + SIDE_CELLS), padded.end(), row[width - 1]);
    const Byte* left = padded.data();
    const Byte* right = left + SIDE_CELLS + SIDE_CELLS;
    Byte* __restrict marks = detail.row(y);
    for (int x = 0; x < width; ++x) {
      const Byte across = left[x] < right[x] ? left[x] : right[x];
      const Byte down = above[x] < below[x] ? above[x] : below[x];
      marks[x] = (across > down ? across : down) > row[x] + LEAST_DEPTH;
    }
  }
  return detail;
}

std::vector<Span> busy_spans(const std::vector<Byte>& counts) {
  std::vector<Span> spans;
  for (int i = 0; i < count_of(counts); ++i) {
    if (counts[i] < LEAST_CELLS) continue;
    if (spans.empty() || spans.back().second != i) spans.emplace_back(i, i);
    spans.back().second = i + 1;
  }
  return spans;
}

/// Halving drops a level's last pixels, so a span reaches one cell further.
Span in_pixels(Span cells, int limit) {
  return {cells.first * CELL_PX, std::min((cells.second + 1) * CELL_PX, limit)};
}

Byte largest(const Byte* values, Span span) {
  Byte most = 0;
  for (int i = span.first; i < span.second; ++i) most = values[i] > most ? values[i] : most;
  return most;
}

std::vector<Box> boxes_around(const Bytes& detail, const Image& image) {
  const Bytes counts = window_sums<Byte>(detail, 2 * MARGIN_CELLS + 1, Border::zero);
  std::vector<Byte> by_column(counts.width());
  for (int y = 0; y < counts.height(); ++y) {
    combine_into(by_column.data(), counts.row(y), counts.width(), Larger{});
  }
  std::vector<Box> boxes;
  for (const Span& columns : busy_spans(by_column)) {
    std::vector<Byte> by_row(counts.height());
    for (int y = 0; y < counts.height(); ++y) by_row[y] = largest(counts.row(y), columns);
    for (const Span& rows : busy_spans(by_row)) {
      const auto [left, right] = in_pixels(columns, image.width());
      const auto [top, bottom] = in_pixels(rows, image.height());
      boxes.push_back({left, top, right - left, bottom - top});
    }
  }
  return boxes;
}

}  // namespace

Regions::Regions(const Pyramid& pyramid)
    : pyramid_(pyramid),
      claimed_(pyramid.level(0).width() / CELL_PX + 1, pyramid.level(0).height() / CELL_PX + 1),
      levels_(pyramid.level_count()) {}

void Regions::claim(const Quad& outline, const std::optional<Quad>& hole) {
  const auto [top, bottom] = std::ranges::minmax(outline, {}, &Point::y);
  const int last_row = std::min(cell_of(bottom.y), claimed_.height() - 1);
  for (int row = std::max(cell_of(top.y), 0); row <= last_row; ++row) {
    const auto [left, right] = cells_in_row(outline, row);
    const Span spared = hole ? cells_in_row(*hole, row) : Span{};
    for (int x = std::max(left, 0); x < std::min(right, claimed_.width()); ++x) {
      if (x < spared.first || x >= spared.second) claimed_.at(row, x) = 1;
    }
  }
  for (Level& level : levels_) level.is_current = false;
  least_side_px_ = std::min(least_side_px_.value_or(INFINITE), std::sqrt(area(outline)));
}

bool Regions::is_free(Point point) const {
  return claimed_.at(std::clamp(cell_of(point.y), 0, claimed_.height() - 1),
                     std::clamp(cell_of(point.x), 0, claimed_.width() - 1)) == 0;
}

bool Regions::has_room() {
  if (!least_side_px_) return true;
  const float least_px = LEAST_ROOM * *least_side_px_;
  for (int level = 0; level < std::min(pyramid_.level_count(), 2); ++level) {
    for (const Box& box : boxes(level)) {
      const auto side_px = static_cast<float>(std::min(box.width, box.height) << level);
      if (side_px >= least_px || is_solid(level, box)) return true;
    }
  }
  return false;
}

const std::vector<Box>& Regions::boxes(int level) {
  if (!std::exchange(levels_[level].is_current, true)) find_boxes(level);
  return levels_[level].boxes;
}

void Regions::find_boxes(int level) {
  Level& own = levels_[level];
  if (level + 2 >= pyramid_.level_count()) {
    own.boxes = {pyramid_.level(level).whole()};
    return;
  }
  const Image& cells = pyramid_.level(level + 2);
  if (own.detail.count() == 0) own.detail = detail_in(cells.gray(cells.whole()));
  if (least_side_px_) {
    Bytes claimed(cells.width(), cells.height());
    for (int y = 0; y < cells.height(); ++y) {
      const Byte* __restrict full = claimed_.row(y << level);
      Byte* __restrict row = claimed.row(y);
      for (int x = 0, count = cells.width(); x < count; ++x) row[x] = full[x << level];
    }
    combine_into(own.detail.row(0), dilated(claimed, 3).row(0), claimed.count(),
                 [](Byte mark, Byte is_near) -> Byte { return mark > is_near; });
  }
  own.boxes = boxes_around(own.detail, pyramid_.level(level));
}

bool Regions::is_solid(int level, const Box& box) const {
  constexpr int SIDE = SOLID_CELLS + GAP_CELLS - 1;
  const Bytes& detail = levels_[level].detail;
  if (detail.count() == 0 || std::min(box.width, box.height) < SIDE * CELL_PX) return false;
  Bytes cells(box.width / CELL_PX, box.height / CELL_PX);
  for (int y = 0; y < cells.height(); ++y) {
    std::copy_n(&detail.at(box.top / CELL_PX + y, box.left / CELL_PX), cells.width(), cells.row(y));
  }
  const Bytes solid = eroded(dilated(cells, GAP_CELLS), SIDE, Border::zero);
  return largest(solid.row(0), {0, solid.count()}) != 0;
}

}  // namespace hiq
