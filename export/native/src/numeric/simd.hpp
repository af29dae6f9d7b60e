// The vector instructions that compilers do not find by themselves, for x86, NEON and WebAssembly.

#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

namespace hiq::simd {

inline constexpr int LANES = 16;

/// One bit for each of `LANES` bytes that are 0 or 255, the first byte in the lowest bit.
inline std::uint32_t bits_of(const std::uint8_t* bytes) {
#if defined(__SSE2__)
  return _mm_movemask_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes)));
#elif defined(__aarch64__)
  const uint8x16_t places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  const uint8x16_t bits = vandq_u8(vld1q_u8(bytes), places);
  return vaddv_u8(vget_low_u8(bits)) | vaddv_u8(vget_high_u8(bits)) << 8;
#elif defined(__wasm_simd128__)
  return wasm_i8x16_bitmask(wasm_v128_load(bytes));
#else
  std::uint32_t bits = 0;
  for (int i = 0; i < LANES; ++i) bits |= (bytes[i] & 1U) << i;
  return bits;
#endif
}

/// The rounded means of `LANES` squares of two by two bytes, from two rows.
inline void halve(const std::uint8_t* upper, const std::uint8_t* lower, std::uint8_t* means) {
#if defined(__SSE2__)
  const auto pairs = [](const std::uint8_t* bytes) {
    const __m128i both = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes));
    return _mm_add_epi16(_mm_and_si128(both, _mm_set1_epi16(255)), _mm_srli_epi16(both, 8));
  };
  const auto half = [&](int at) {
    const __m128i sums = _mm_add_epi16(pairs(upper + at), pairs(lower + at));
    return _mm_srli_epi16(_mm_add_epi16(sums, _mm_set1_epi16(2)), 2);
  };
  _mm_storeu_si128(reinterpret_cast<__m128i*>(means), _mm_packus_epi16(half(0), half(LANES)));
#elif defined(__aarch64__)
  const auto half = [&](int at) {
    return vrshrn_n_u16(vpadalq_u8(vpaddlq_u8(vld1q_u8(upper + at)), vld1q_u8(lower + at)), 2);
  };
  vst1q_u8(means, vcombine_u8(half(0), half(LANES)));
#elif defined(__wasm_simd128__)
  const auto pairs = [](const std::uint8_t* bytes) {
    return wasm_u16x8_extadd_pairwise_u8x16(wasm_v128_load(bytes));
  };
  const auto half = [&](int at) {
    const v128_t sums = wasm_i16x8_add(pairs(upper + at), pairs(lower + at));
    return wasm_u16x8_shr(wasm_i16x8_add(sums, wasm_i16x8_splat(2)), 2);
  };
  wasm_v128_store(means, wasm_u8x16_narrow_i16x8(half(0), half(LANES)));
#else
  for (int i = 0; i < LANES; ++i, upper += 2, lower += 2) {
    means[i] = static_cast<std::uint8_t>((upper[0] + upper[1] + lower[0] + lower[1] + 2) / 4);
  }
#endif
}

}  // namespace hiq::simd
