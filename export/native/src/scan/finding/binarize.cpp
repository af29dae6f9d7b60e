#include "scan/finding/binarize.hpp"

#include <algorithm>
#include <cmath>

#include "generated/finding.hpp"
#include "numeric/scalars.hpp"
#include "numeric/windows.hpp"
#include "scan/loading/rows.hpp"

namespace hiq {
namespace {

using namespace constants::finding::binarize;
using Byte = std::uint8_t;

/// The middle of each cell of `shrink` pixels a side.
Bytes shrunk(const Bytes& image, int shrink) {
  Bytes small(divide_up(image.width(), shrink), divide_up(image.height(), shrink));
  const int before = (shrink - 1) / 2;
  const int after = shrink / 2;
  const int right = image.width() - 1;
  const int bottom = image.height() - 1;
  for (int y = 0; y < small.height(); ++y) {
    const Byte* upper = image.row(std::min(y * shrink + before, bottom));
    const Byte* lower = image.row(std::min(y * shrink + after, bottom));
    const int halved = shrink == 2 ? image.width() / 2 : 0;
    halve_rows(upper, lower, halved, small.row(y));
    Byte* __restrict means = small.row(y);
    for (int x = halved, count = small.width(); x < count; ++x) {
      const int first = std::min(x * shrink + before, right);
      const int second = std::min(x * shrink + after, right);
      means[x] =
          static_cast<Byte>((upper[first] + upper[second] + lower[first] + lower[second] + 2) / 4);
    }
  }
  return small;
}

/// One threshold for each pixel of a row, from the sums of `area` cells around each cell.
void find_thresholds(const std::uint16_t* sums, int cells, int area, int shrink,
                     Byte* __restrict thresholds) {
  const auto scale =
      static_cast<std::uint16_t>((1 - MARGIN_SHARE) * 65536 / static_cast<float>(area));
  const auto threshold = [&](int cell) {
    const auto rounded = static_cast<std::uint16_t>(sums[cell] + area / 2);
    const auto level = static_cast<Byte>(static_cast<std::uint32_t>(rounded) * scale >> 16);
    return static_cast<Byte>(std::max<Byte>(level, MARGIN_LEVELS) - MARGIN_LEVELS);
  };
  const auto repeat = [&](auto times) {
    for (int cell = 0; cell < cells; ++cell) {
      const Byte value = threshold(cell);
      for (int i = 0; i < times; ++i)
        thresholds[static_cast<std::ptrdiff_t>(cell) * times + i] = value;
    }
  };
  if (shrink <= 4) return with_constant_stride(shrink, repeat);
  repeat(shrink);
}

void mark_darker(const Byte* pixels, const Byte* thresholds, int count, Byte* __restrict marks) {
  for (int x = 0; x < count; ++x) marks[x] |= pixels[x] < thresholds[x] ? 255 : 0;
}

}  // namespace

Bytes binarize(std::span<const Bytes> channels, int window_px) {
  const int shrink = std::max(2, window_px / MEANS_PER_WINDOW);
  const int span = window_px / shrink | 1;
  Bytes binary(channels[0].width(), channels[0].height());
  std::vector<Byte> thresholds(binary.width() + shrink);
  for (const Bytes& channel : channels) {
    const auto sums = window_sums<std::uint16_t>(shrunk(channel, shrink), span, Border::mirror);
    for (int y = 0; y < binary.height(); ++y) {
      if (y % shrink == 0) {
        find_thresholds(sums.row(y / shrink), sums.width(), span * span, shrink, thresholds.data());
      }
      mark_darker(channel.row(y), thresholds.data(), binary.width(), binary.row(y));
    }
  }
  return binary;
}

Bytes sharpened(Bytes gray) {
  const auto sums = window_sums<std::int16_t>(gray, 3, Border::mirror);
  const std::int16_t* __restrict around = sums.row(0);
  Byte* __restrict own = gray.row(0);
  for (int i = 0, count = gray.count(); i < count; ++i) {
    const auto level = static_cast<std::int16_t>(own[i] + DETAIL_GAIN * (9 * own[i] - around[i]));
    own[i] = static_cast<Byte>(std::clamp<std::int16_t>(level, 0, 255));
  }
  return gray;
}

Bytes with_thin_lines_lifted(const Bytes& gray) {
  Bytes lifted = dilated(eroded(gray, THIN_LINE_PX), THIN_LINE_PX);
  const Byte* __restrict own = gray.row(0);
  Byte* __restrict ground = lifted.row(0);
  for (int i = 0, count = gray.count(); i < count; ++i) {
    const auto level = static_cast<std::int16_t>(own[i] + LIFT * (own[i] - ground[i]));
    ground[i] = static_cast<Byte>(std::min<std::int16_t>(level, 255));
  }
  return lifted;
}

}  // namespace hiq
