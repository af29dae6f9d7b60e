#include "scan/geometry/pixel_grid.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::pixel_grid;
using Pixels = std::array<Bytes, 3>;

/// The pixels of a box, with white where it lies outside the image.
Pixels crop(const Image& image, const Box& box) {
  const int left = std::max(box.left, 0);
  const int top = std::max(box.top, 0);
  const Box inside{left, top, std::min(box.left + box.width, image.width()) - left,
                   std::min(box.top + box.height, image.height()) - top};
  Pixels pixels;
  pixels.fill(Bytes(box.width, box.height, 255));
  if (inside.width <= 0 || inside.height <= 0) return pixels;
  const Pixels seen = image.rgb(inside);
  for (int i = 0; i < 3; ++i) {
    for (int y = 0; y < inside.height; ++y) {
      std::copy_n(seen[i].row(y), inside.width, &pixels[i].at(top - box.top + y, left - box.left));
    }
  }
  return pixels;
}

/// The last row of each of `size` modules, transposed. Nothing if the borders do not stand out.
std::optional<Pixels> rows_as_columns(const Pixels& pixels, int size) {
  const int width = pixels[0].width();
  std::vector<float> calmness(pixels[0].height() - 1);
  for (const Bytes& plane : pixels) {
    for (int y = 0; y < count_of(calmness); ++y) {
      int change = 0;
      for (int x = 0; x < width; ++x) change += std::abs(plane.at(y + 1, x) - plane.at(y, x));
      calmness[y] -= static_cast<float>(change);
    }
  }
  std::vector<int> borders = ranking(calmness);
  if (calmness[borders[size]] >= LEAST_GAP * calmness[borders[size + 1]]) return std::nullopt;
  std::sort(borders.begin(), borders.begin() + size + 1);
  Pixels kept;
  for (int i = 0; i < 3; ++i) {
    Bytes rows(width, size);
    for (int y = 0; y < size; ++y) std::copy_n(pixels[i].row(borders[y + 1]), width, rows.row(y));
    kept[i] = rows.transposed();
  }
  return kept;
}

/// The start and the length of the lines of pixels around three coordinates.
std::pair<int, int> lines_around(float a, float b, float c) {
  const int first = to_int(std::floor(std::min({a, b, c}))) - MARGIN_PX + 1;
  return {first, to_int(std::ceil(std::max({a, b, c}))) + MARGIN_PX - first};
}

}  // namespace

std::optional<ModuleGrid> pixel_grid(const Image& image, const Warp& warp) {
  const int size = warp.size();
  const Quad corners = warp.corners();
  const auto [left, width] = lines_around(corners[0].x, corners[1].x, corners[3].x);
  const auto [top, height] = lines_around(corners[0].y, corners[1].y, corners[3].y);
  if (std::min(width, height) <= size + 2 || std::max(width, height) >= WIDEST_MODULE_PX * size) {
    return std::nullopt;
  }
  std::optional<Pixels> modules = rows_as_columns(crop(image, {left, top, width, height}), size);
  if (modules) modules = rows_as_columns(*modules, size);
  if (!modules) return std::nullopt;

  const Point across = corners[1] - corners[0];
  const Point down = corners[3] - corners[0];
  const bool is_sideways = std::abs(across.y) > std::abs(across.x);
  const auto line = [&](int index, Point way) {
    return way.x + way.y > 0 ? index : size - 1 - index;
  };
  Stack samples(3, size);
  for (int i = 0; i < 3; ++i) {
    const Bytes plane = is_sideways ? (*modules)[i].transposed() : (*modules)[i];
    for (int y = 0; y < size; ++y) {
      for (int x = 0; x < size; ++x) {
        samples.at(i, y, x) = static_cast<float>(plane.at(line(y, down), line(x, across))) / 255;
      }
    }
  }
  return ModuleGrid(std::move(samples));
}

}  // namespace hiq
