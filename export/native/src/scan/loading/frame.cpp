#include "scan/loading/frame.hpp"

#include <cstdint>

#include "generated/loading.hpp"
#include "numeric/scalars.hpp"

namespace hiq {
namespace {

using constants::loading::limits::MAX_PIXELS;
using std::to_string;

int bytes_per_pixel(int format) { return format == HIQ_GRAY ? 1 : format == HIQ_RGB ? 3 : 4; }

/// A plane as one channel: its first, if it is packed.
Channel channel_of(const hiq_frame& frame, int index) {
  const hiq_plane& plane = frame.planes[index];
  const int shrink = index == 0 ? 1 : 2;
  return {plane.data, divide_up(frame.width, shrink), divide_up(frame.height, shrink),
          plane.row_stride,
          frame.format == HIQ_YUV_420 ? plane.pixel_stride : bytes_per_pixel(frame.format)};
}

std::optional<std::string> fault_in_plane(const hiq_frame& frame, int index) {
  const bool is_yuv = frame.format == HIQ_YUV_420;
  const std::string name = is_yuv ? std::string("the ") + "YUV"[index] + " plane" : "the frame";
  const Channel channel = channel_of(frame, index);
  if (channel.data == nullptr) return name + " has no data: its pointer is null";
  if (is_yuv && channel.pixel_stride != 1 && channel.pixel_stride != 2) {
    return name + " has a pixel stride of " + to_string(channel.pixel_stride) + ", not 1 or 2";
  }
  // An interleaved plane ends with its last sample, one byte before its last pair would.
  const std::int64_t row_bytes =
      std::int64_t{channel.width - 1} * channel.pixel_stride + (is_yuv ? 1 : channel.pixel_stride);
  if (channel.row_stride < row_bytes) {
    return name + " has a row stride of " + to_string(channel.row_stride) + ", but a row takes " +
           to_string(row_bytes) + " bytes";
  }
  const std::uint64_t needed = std::int64_t{channel.height - 1} * channel.row_stride + row_bytes;
  if (frame.planes[index].size < needed) {
    return name + " has " + to_string(frame.planes[index].size) + " bytes, but its rows take " +
           to_string(needed);
  }
  return std::nullopt;
}

YuvCoding coding_of(const hiq_frame& frame) {
  // The shares of red and blue in luma define each standard.
  const float red = frame.matrix == HIQ_BT_709 ? 0.2126F : 0.299F;
  const float blue = frame.matrix == HIQ_BT_709 ? 0.0722F : 0.114F;
  const float green = 1 - red - blue;
  const bool is_video = frame.range == HIQ_VIDEO_RANGE;
  const float chroma_gain = is_video ? 255.F / 224 : 1;
  const float red_per_v = 2 * (1 - red) * chroma_gain;
  const float blue_per_u = 2 * (1 - blue) * chroma_gain;
  return {.black = is_video ? 16.F : 0,
          .luma_gain = is_video ? 255.F / 219 : 1,
          .red_per_v = red_per_v,
          .green_per_u = -blue_per_u * blue / green,
          .green_per_v = -red_per_v * red / green,
          .blue_per_u = blue_per_u,
          .siting = {frame.siting == HIQ_CHROMA_CENTER ? 0 : 0.5F,
                     frame.siting == HIQ_CHROMA_TOP_LEFT ? 0.5F : 0}};
}

}  // namespace

std::optional<std::string> fault_in(const hiq_frame& frame) {
  const auto is_beyond = [](int value, int last) { return value < 0 || value > last; };
  if (is_beyond(frame.format, HIQ_GRAY)) return "unknown pixel format " + to_string(frame.format);
  const std::string size = to_string(frame.width) + " x " + to_string(frame.height);
  if (frame.width <= 0 || frame.height <= 0) return "a frame of " + size + " has no pixels";
  if (std::int64_t{frame.width} * frame.height > MAX_PIXELS) {
    return size + " pixels is past the limit of " + to_string(MAX_PIXELS / 1'000'000) +
           " megapixels";
  }
  if (frame.format != HIQ_YUV_420) return fault_in_plane(frame, 0);
  if (is_beyond(frame.range, HIQ_VIDEO_RANGE)) return "unknown YUV range " + to_string(frame.range);
  if (is_beyond(frame.matrix, HIQ_BT_709)) return "unknown YUV matrix " + to_string(frame.matrix);
  if (is_beyond(frame.siting, HIQ_CHROMA_TOP_LEFT)) {
    return "unknown chroma siting " + to_string(frame.siting);
  }
  for (int index = 0; index < 3; ++index) {
    if (auto fault = fault_in_plane(frame, index)) return fault;
  }
  return std::nullopt;
}

Image view_of(const hiq_frame& frame) {
  if (frame.format == HIQ_YUV_420) {
    return {{channel_of(frame, 0), channel_of(frame, 1), channel_of(frame, 2)}, coding_of(frame)};
  }
  std::array<Channel, 3> channels{};
  for (int i = 0; i < 3; ++i) {
    channels[i] = channel_of(frame, 0);
    if (frame.format != HIQ_GRAY) channels[i].data += frame.format == HIQ_BGRA ? 2 - i : i;
  }
  return {channels, std::nullopt};
}

}  // namespace hiq
