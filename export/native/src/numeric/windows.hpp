// Sums, minima and maxima over a square window around each value of a plane.

#pragma once

#include <algorithm>

#include "numeric/plane.hpp"

namespace hiq {

/// What lies beyond a plane's edge.
enum class Border { zero, mirror };

struct Larger {
  std::uint8_t operator()(std::uint8_t a, std::uint8_t b) const { return a > b ? a : b; }
};

struct Smaller {
  template <typename T>
  T operator()(T a, T b) const {
    return a < b ? a : b;
  }
};

template <typename Out, typename In, typename Combine>
void combine_into(Out* __restrict totals, const In* __restrict values, int count, Combine combine) {
  for (int x = 0; x < count; ++x) totals[x] = combine(totals[x], static_cast<Out>(values[x]));
}

namespace detail {

inline int mirrored(int index, int count) {
  return std::clamp(index < 0       ? -1 - index
                    : index < count ? index
                                    : 2 * count - 1 - index,
                    0, count - 1);
}

/// Whole rows are combined at a time. With vector instructions, that beats a running total.
template <typename Out, typename In, typename Combine>
Plane<Out> over_windows(const Plane<In>& plane, int span, Border border, Combine combine) {
  const int width = plane.width();
  const int height = plane.height();
  const int reach = span / 2;
  Plane<Out> result(width, height);
  if (width == 0) return result;
  const std::vector<In> zeros(border == Border::zero ? width : 0);
  std::vector<Out> padded(width + span - 1);
  Out* columns = padded.data() + reach;
  for (int y = 0; y < height; ++y) {
    std::copy_n(plane.row(y), width, columns);
    for (int row = y - reach; row <= y + reach; ++row) {
      const bool is_zero = border == Border::zero && (row < 0 || row >= height);
      const In* values = is_zero ? zeros.data() : plane.row(mirrored(row, height));
      if (row != y) combine_into(columns, values, width, combine);
    }
    for (int x = 1; border == Border::mirror && x <= reach; ++x) {
      columns[-x] = columns[mirrored(-x, width)];
      columns[width - 1 + x] = columns[mirrored(width - 1 + x, width)];
    }
    std::copy_n(padded.data(), width, result.row(y));
    for (int x = 1; x < span; ++x) combine_into(result.row(y), &padded[x], width, combine);
  }
  return result;
}

}  // namespace detail

/// `span` is the window's side, and is odd.
template <typename Out, typename In>
Plane<Out> window_sums(const Plane<In>& plane, int span, Border border) {
  return detail::over_windows<Out>(plane, span, border,
                                   [](Out a, Out b) { return static_cast<Out>(a + b); });
}

template <typename T>
Plane<T> eroded(const Plane<T>& plane, int span, Border border = Border::mirror) {
  return detail::over_windows<T>(plane, span, border, Smaller{});
}

inline Bytes dilated(const Bytes& plane, int span) {
  return detail::over_windows<std::uint8_t>(plane, span, Border::mirror, Larger{});
}

}  // namespace hiq
