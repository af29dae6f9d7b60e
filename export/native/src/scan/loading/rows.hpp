// Work on whole rows of pixels, in loops that become vector instructions.

#pragma once

#include <cstdint>
#include <type_traits>

#include "scan/loading/image.hpp"

namespace hiq {

/// Calls `work` with a stride of 1 to 4 as a constant, without which no loop is vectorized.
template <typename Work>
void with_constant_stride(int stride, Work work) {
  if (stride == 1) return work(std::integral_constant<int, 1>{});
  if (stride == 2) return work(std::integral_constant<int, 2>{});
  if (stride == 3) return work(std::integral_constant<int, 3>{});
  work(std::integral_constant<int, 4>{});
}

void copy_row(const Channel& channel, int y, int left, int count, std::uint8_t* out);

/// Like `copy_row`, from the channel as it would be at twice the size.
void double_row(const Channel& channel, int y, int left, int count, std::uint8_t* out);

/// The means of `count` squares of two by two samples.
void halve_rows(const std::uint8_t* upper, const std::uint8_t* lower, int count, std::uint8_t* out);

/// The same, from rows `y` and `y` + 1 of a channel.
void halve_row(const Channel& channel, int y, int count, std::uint8_t* out);

/// The largest difference between two samples that lie `distance` apart.
int largest_step(const std::uint8_t* row, int count, int distance);

/// Converts in place, to within three levels. That is enough to find patterns in.
void yuv_row_to_rgb(const YuvCoding& yuv, std::uint8_t* first, std::uint8_t* second,
                    std::uint8_t* third, int count);

void luma_row_to_gray(const YuvCoding& yuv, std::uint8_t* row, int count);

}  // namespace hiq
