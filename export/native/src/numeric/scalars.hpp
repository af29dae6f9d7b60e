// Arithmetic on single numbers that is defined for every input, and that compilers can vectorize.

#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

namespace hiq {

inline constexpr float INFINITE = std::numeric_limits<float>::infinity();
inline constexpr float PI = std::numbers::pi_v<float>;

/// Like `std::clamp`, but NaN gives `low`.
constexpr float clamped(float value, float low, float high) {
  const float raised = value > low ? value : low;
  return raised < high ? raised : high;
}

/// Rounds toward zero. A plain cast is undefined for what a degenerate fit can give.
constexpr int to_int(float value) { return static_cast<int>(clamped(value, -1e9F, 1e9F)); }

constexpr int divide_up(int count, int size) { return (count + size - 1) / size; }
constexpr float squared(float value) { return value * value; }

/// e^x, to a few parts in 10^7. It saturates beyond 80 either way.
inline float quick_exp(float x) {
  const float twos = clamped(x, -80, 80) * std::numbers::log2e_v<float>;
  const int exponent = static_cast<int>(twos + 127.5F);  // rounded, with a float's bias
  const float r = (twos - static_cast<float>(exponent - 127)) * std::numbers::ln2_v<float>;
  const float series =
      1 + r * (1 + r * (1.F / 2 + r * (1.F / 6 + r * (1.F / 24 + r * (1.F / 120 + r / 720)))));
  return series * std::bit_cast<float>(exponent << 23);
}

/// The natural logarithm of a positive number, to about 10^-7.
inline float quick_log(float x) {
  constexpr auto ROOT_HALF = std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float> / 2);
  const auto bits = std::bit_cast<std::int32_t>(x) & std::numeric_limits<std::int32_t>::max();
  const std::int32_t exponent = (bits - ROOT_HALF) >> 23;
  const auto near_one = std::bit_cast<float>(((bits - ROOT_HALF) & 0x7FFFFF) + ROOT_HALF);
  const float z = (near_one - 1) / (near_one + 1);
  const float zz = z * z;
  const float series = 2 * z * (1 + zz * (1.F / 3 + zz * (1.F / 5 + zz * (1.F / 7))));
  return series + static_cast<float>(exponent) * std::numbers::ln2_v<float>;
}

/// The hyperbolic tangent, to about 10^-7.
inline float quick_tanh(float x) { return 1 - 2 / (quick_exp(2 * x) + 1); }

}  // namespace hiq
