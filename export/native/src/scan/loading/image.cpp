#include "scan/loading/image.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/scalars.hpp"
#include "scan/loading/rows.hpp"

namespace hiq {
namespace {

constexpr int BATCH = 64;                      // points that are sampled together
constexpr int GRAY_WEIGHTS[] = {77, 150, 29};  // BT.601, in 256ths

/// Where some points lie among a channel's samples.
struct Taps {
  Taps(std::span<const Point> points, float scale, Point offset, const Channel& channel)
      : count(count_of(points)) {
    const auto right = static_cast<float>(channel.width - 1);
    const auto bottom = static_cast<float>(channel.height - 1);
    const int last_column = std::max(channel.width - 2, 0);
    const int last_row = std::max(channel.height - 2, 0);
    for (int i = 0; i < count; ++i) {
      const float x = clamped(points[i].x * scale + offset.x, 0, right);
      const float y = clamped(points[i].y * scale + offset.y, 0, bottom);
      columns[i] = std::min(static_cast<int>(x), last_column);
      rows[i] = std::min(static_cast<int>(y), last_row);
      across[i] = x - static_cast<float>(columns[i]);
      down[i] = y - static_cast<float>(rows[i]);
    }
  }

  /// Only the loads go one by one. Each point's four bytes then travel as one word.
  void interpolate(const Channel& channel, float* __restrict values) const {
    const std::ptrdiff_t below = channel.height > 1 ? channel.row_stride : 0;
    std::uint32_t words[BATCH];
    const auto gather = [&](auto beside) {
      for (int i = 0; i < count; ++i) {
        const std::uint8_t* upper = channel.at(rows[i], columns[i]);
        const std::uint8_t* lower = upper + below;
        const auto pair = [&](const std::uint8_t* at) {
          return static_cast<std::uint16_t>(at[0] | at[beside] << 8);
        };
        words[i] = pair(upper) | static_cast<std::uint32_t>(pair(lower)) << 16;
      }
    };
    if (channel.width > 1) {
      with_constant_stride(channel.pixel_stride, gather);
    } else {
      gather(0);
    }
    for (int i = 0; i < count; ++i) {
      const auto byte = [&](int shift) {
        return static_cast<float>(static_cast<int>(words[i] >> shift & 255));
      };
      const float upper = byte(0) + across[i] * (byte(8) - byte(0));
      const float lower = byte(16) + across[i] * (byte(24) - byte(16));
      values[i] = upper + down[i] * (lower - upper);
    }
  }

  int count;
  int columns[BATCH];
  int rows[BATCH];
  float across[BATCH];
  float down[BATCH];
};

void to_rgb(const YuvCoding yuv, float* __restrict first, float* __restrict second,
            float* __restrict third, int count) {
  for (int i = 0; i < count; ++i) {
    const float luma = (first[i] - yuv.black) * yuv.luma_gain;
    const float u = second[i] - 128;
    const float v = third[i] - 128;
    first[i] = clamped(luma + yuv.red_per_v * v, 0, 255);
    second[i] = clamped(luma + yuv.green_per_u * u + yuv.green_per_v * v, 0, 255);
    third[i] = clamped(luma + yuv.blue_per_u * u, 0, 255);
  }
}

}  // namespace

Image::Image(Bytes gray) : channels_{} {
  storage_[0] = std::move(gray);
  channels_.fill(Channel::of(storage_[0]));
}

Image Image::halved() const {
  Image half(channels_, yuv_);
  if (half.yuv_) half.yuv_->siting = half.yuv_->siting / 2;
  const bool is_gray = !yuv_ && channels_[0].data == channels_[1].data;
  const int halved_channels = is_gray || is_subsampled() ? 1 : 3;
  for (int i = 0; i < halved_channels; ++i) {
    half.storage_[i] = Bytes(width() / 2, height() / 2);
    half.channels_[i] = Channel::of(half.storage_[i]);
  }
  for (int y = 0; y < half.height(); ++y) {  // row by row, so that packed pixels are fetched once
    for (int i = 0; i < halved_channels; ++i) {
      halve_row(channels_[i], 2 * y, half.width(), half.storage_[i].row(y));
    }
  }
  if (is_gray) half.channels_.fill(half.channels_[0]);
  return half;
}

void Image::convert_row(const Box& box, int y, const std::array<std::uint8_t*, 3>& rows) const {
  for (int i = 0; i < 3; ++i) {
    const auto fetch = i > 0 && is_subsampled() ? double_row : copy_row;
    fetch(channels_[i], box.top + y, box.left, box.width, rows[i]);
  }
  if (yuv_) yuv_row_to_rgb(*yuv_, rows[0], rows[1], rows[2], box.width);
}

std::array<Bytes, 3> Image::rgb(const Box& box) const {
  std::array<Bytes, 3> planes;
  for (Bytes& plane : planes) plane = Bytes(box.width, box.height);
  for (int y = 0; y < box.height; ++y) {
    convert_row(box, y, {planes[0].row(y), planes[1].row(y), planes[2].row(y)});
  }
  return planes;
}

Bytes Image::darkest_channel(const Box& box) const {
  const int count = box.width;
  Bytes darkest(count, box.height);
  Bytes others(count, 2);
  std::uint8_t* __restrict green = others.row(0);
  std::uint8_t* __restrict blue = others.row(1);
  for (int y = 0; y < box.height; ++y) {
    std::uint8_t* row = darkest.row(y);
    convert_row(box, y, {row, green, blue});
    for (int x = 0; x < count; ++x) row[x] = std::min(row[x], std::min(green[x], blue[x]));
  }
  return darkest;
}

Bytes Image::gray(const Box& box) const {
  const int count = box.width;
  Bytes gray(count, box.height);
  Bytes others(count, 2);
  std::uint8_t* __restrict green = others.row(0);
  std::uint8_t* __restrict blue = others.row(1);
  for (int y = 0; y < box.height; ++y) {
    std::uint8_t* row = gray.row(y);
    if (yuv_) {
      copy_row(channels_[0], box.top + y, box.left, count, row);
      luma_row_to_gray(*yuv_, row, count);
      continue;
    }
    convert_row(box, y, {row, green, blue});
    for (int x = 0; x < count; ++x) {
      const auto total = static_cast<std::uint16_t>(
          GRAY_WEIGHTS[0] * row[x] + GRAY_WEIGHTS[1] * green[x] + GRAY_WEIGHTS[2] * blue[x] + 128);
      row[x] = static_cast<std::uint8_t>(total >> 8);
    }
  }
  return gray;
}

Colors Image::sample(std::span<const Point> points, float scale) const {
  Colors colors;
  for (auto& channel : colors) channel.resize(points.size());
  const Point half_pixel{0.5F, 0.5F};
  const float chroma_scale = is_subsampled() ? 0.5F : 1;
  const Point siting = yuv_ ? yuv_->siting : Point{};
  const Point chroma_offset = chroma_scale * (scale * half_pixel + siting) - half_pixel;
  for (int start = 0; start < count_of(points); start += BATCH) {
    const auto batch = points.subspan(start, std::min(BATCH, count_of(points) - start));
    const Taps taps(batch, scale, (scale - 1) * half_pixel, channels_[0]);
    taps.interpolate(channels_[0], &colors[0][start]);
    if (yuv_) {
      const Taps chroma(batch, scale * chroma_scale, chroma_offset, channels_[1]);
      for (const int i : {1, 2}) chroma.interpolate(channels_[i], &colors[i][start]);
      to_rgb(*yuv_, &colors[0][start], &colors[1][start], &colors[2][start], taps.count);
    } else {
      for (const int i : {1, 2}) taps.interpolate(channels_[i], &colors[i][start]);
    }
  }
  return colors;
}

}  // namespace hiq
