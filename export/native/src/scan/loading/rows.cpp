#include "scan/loading/rows.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/simd.hpp"

namespace hiq {
namespace {

using Byte = std::uint8_t;
using Short = std::int16_t;

constexpr int CHUNK = 256;        // samples that pass through a buffer on the stack at a time
constexpr int FRACTION_BITS = 5;  // with more, the strongest colors would overflow 16 bits

Short fixed_point(float value) {
  return static_cast<Short>(std::lround(value * (1 << FRACTION_BITS)));
}

Byte to_byte(int fixed) {
  const auto whole = static_cast<Short>(static_cast<Short>(fixed) >> FRACTION_BITS);
  return static_cast<Byte>(std::clamp<Short>(whole, 0, 255));
}

/// What turns luma times its gain into a rounded gray.
Short luma_offset(const YuvCoding& yuv) {
  return static_cast<Short>(fixed_point(0.5F) -
                            std::lround(yuv.black) * fixed_point(yuv.luma_gain));
}

}  // namespace

void halve_rows(const Byte* upper, const Byte* lower, int count, Byte* out) {
  for (; count >= simd::LANES; count -= simd::LANES, out += simd::LANES) {
    simd::halve(upper, lower, out);
    upper += simd::LANES + simd::LANES;
    lower += simd::LANES + simd::LANES;
  }
  for (; count > 0; --count, upper += 2, lower += 2) {
    *out++ = static_cast<Byte>((upper[0] + upper[1] + lower[0] + lower[1] + 2) / 4);
  }
}

void copy_row(const Channel& channel, int y, int left, int count, Byte* __restrict out) {
  const Byte* __restrict samples = channel.at(y, left);
  with_constant_stride(channel.pixel_stride, [=](auto stride) {
    for (std::ptrdiff_t x = 0; x < count; ++x) out[x] = samples[x * stride];
  });
}

void double_row(const Channel& channel, int y, int left, int count, Byte* out) {
  // Each pixel takes three quarters from the nearest sample and one from the next, both ways.
  const int next_row = std::clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, channel.height - 1);
  for (int start = left; start < left + count; start += CHUNK) {
    const int length = std::min(CHUNK, left + count - start);
    const int first = start / 2 - 1;
    const int samples = (start + length - 1) / 2 + 2 - first;
    const int from = std::max(first, 0);
    const int inside = std::min(first + samples, channel.width) - from;
    Byte nearest[CHUNK];
    Byte next[CHUNK];
    copy_row(channel, y / 2, from, inside, nearest);
    copy_row(channel, next_row, from, inside, next);
    std::uint16_t blend[CHUNK];
    std::uint16_t* within = blend + (from - first);
    for (int i = 0; i < inside; ++i)
      within[i] = static_cast<std::uint16_t>(3 * nearest[i] + next[i]);
    blend[0] = within[0];
    blend[samples - 1] = within[inside - 1];
    Byte doubled[CHUNK + 2];
    for (std::ptrdiff_t i = 0; i < samples - 2; ++i) {
      const auto middle = static_cast<std::uint16_t>(3 * blend[i + 1] + 8);
      doubled[2 * i] = static_cast<Byte>(static_cast<std::uint16_t>(middle + blend[i]) >> 4);
      doubled[2 * i + 1] =
          static_cast<Byte>(static_cast<std::uint16_t>(middle + blend[i + 2]) >> 4);
    }
    std::copy_n(doubled + start % 2, length, out + (start - left));
  }
}

void halve_row(const Channel& channel, int y, int count, Byte* out) {
  if (channel.pixel_stride == 1)
    return halve_rows(channel.at(y, 0), channel.at(y + 1, 0), count, out);
  for (int start = 0; start < count; start += CHUNK) {
    const int length = std::min(CHUNK, count - start);
    Byte upper[2 * CHUNK];
    Byte lower[2 * CHUNK];
    copy_row(channel, y, 2 * start, 2 * length, upper);
    copy_row(channel, y + 1, 2 * start, 2 * length, lower);
    halve_rows(upper, lower, length, out + start);
  }
}

void yuv_row_to_rgb(const YuvCoding& yuv, Byte* __restrict first, Byte* __restrict second,
                    Byte* __restrict third, int count) {
  const Short gain = fixed_point(yuv.luma_gain);
  const Short offset = luma_offset(yuv);
  const Short red_per_v = fixed_point(yuv.red_per_v);
  const Short green_per_u = fixed_point(yuv.green_per_u);
  const Short green_per_v = fixed_point(yuv.green_per_v);
  const Short blue_per_u = fixed_point(yuv.blue_per_u);
  for (int x = 0; x < count; ++x) {
    const auto luma = static_cast<Short>(first[x] * gain + offset);
    const auto u = static_cast<Short>(second[x] - 128);
    const auto v = static_cast<Short>(third[x] - 128);
    first[x] = to_byte(luma + red_per_v * v);
    second[x] = to_byte(luma + green_per_u * u + green_per_v * v);
    third[x] = to_byte(luma + blue_per_u * u);
  }
}

int largest_step(const Byte* row, int count, int distance) {
  Byte largest = 0;
  for (int x = distance; x < count; ++x) {
    const Byte before = row[x - distance];
    largest =
        std::max(largest, static_cast<Byte>(std::max(row[x], before) - std::min(row[x], before)));
  }
  return largest;
}

void luma_row_to_gray(const YuvCoding& yuv, Byte* row, int count) {
  const Short gain = fixed_point(yuv.luma_gain);
  const Short offset = luma_offset(yuv);
  for (int x = 0; x < count; ++x) row[x] = to_byte(row[x] * gain + offset);
}

}  // namespace hiq
