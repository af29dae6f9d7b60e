// An image as a camera gives it: three channels, each with its own strides, in RGB or in YUV.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "numeric/plane.hpp"
#include "numeric/points.hpp"

namespace hiq {

/// A view of one channel's samples.
struct Channel {
  static Channel of(const Bytes& plane) {
    return {plane.row(0), plane.width(), plane.height(), plane.width(), 1};
  }

  const std::uint8_t* at(int y, int x) const {
    return data + y * row_stride + static_cast<std::ptrdiff_t>(x) * pixel_stride;
  }

  const std::uint8_t* data;
  int width;
  int height;
  std::ptrdiff_t row_stride;
  int pixel_stride;  // 1 to 4
};

/// How YUV becomes RGB. U and V count from 128.
struct YuvCoding {
  float black;
  float luma_gain;
  float red_per_v;
  float green_per_u;
  float green_per_v;
  float blue_per_u;
  Point siting;  // the chroma of a point is stored this many pixels further on
};

struct Box {
  int left;
  int top;
  int width;
  int height;
};

/// The red, green and blue of some points, in 0..255.
using Colors = std::array<std::vector<float>, 3>;

/// Pixels stay in their own color space. They become RGB only where they are asked for.
class Image {
 public:
  /// A view. With YUV, the chroma channels may be half the size.
  Image(const std::array<Channel, 3>& channels, const std::optional<YuvCoding>& yuv)
      : channels_(channels), yuv_(yuv) {}
  explicit Image(Bytes gray);

  // Its channels may point into its own storage, which a move keeps in place and a copy would not.
  Image(Image&&) = default;
  Image& operator=(Image&&) = default;
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  ~Image() = default;

  int width() const { return channels_[0].width; }
  int height() const { return channels_[0].height; }
  int pixels() const { return width() * height(); }
  Box whole() const { return {0, 0, width(), height()}; }

  /// Half as wide and high, less any odd last row and column. It may share this image's chroma.
  Image halved() const;

  std::array<Bytes, 3> rgb(const Box& box) const;
  Bytes darkest_channel(const Box& box) const;
  Bytes gray(const Box& box) const;

  /// Bilinear colors at `scale` times the points, counted from the image's corner. Edges repeat.
  Colors sample(std::span<const Point> points, float scale) const;

 private:
  bool is_subsampled() const {
    return channels_[1].width < width() || channels_[1].height < height();
  }

  /// Writes one row of a box as RGB.
  void convert_row(const Box& box, int y, const std::array<std::uint8_t*, 3>& rows) const;

  std::array<Channel, 3> channels_;
  std::optional<YuvCoding> yuv_;
  std::array<Bytes, 3> storage_;
};

}  // namespace hiq
