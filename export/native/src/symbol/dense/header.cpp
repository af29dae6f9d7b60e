#include "symbol/dense/header.hpp"

#include <array>
#include <bit>
#include <cmath>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "symbol/dense/scramble.hpp"

namespace hiq::dense {
namespace {

using namespace constants::dense::header;

/// Headers are the rows of a Hadamard matrix, under a mask that says the layer count.
bool is_inverted(int index, int layers) { return word(layers, index) >> 31 == 0; }

}  // namespace

bool Header::bit(int index, int layers) const {
  const int row = (format - 1) * PERCENT_COUNT + percent - FIRST_PERCENT;
  const bool is_negative = std::popcount(static_cast<unsigned>(row & index % BITS)) % 2 == 1;
  return is_negative == is_inverted(index % BITS, layers);
}

ReadHeader read_header(std::span<const float> llr, std::span<const int> positions, int layers) {
  std::array<float, BITS> scores{};
  for (int i = 0; i < BITS; ++i) {
    const float soft = quick_tanh(llr[positions[i % count_of(positions)]] / 2);
    scores[i] = is_inverted(i, layers) ? -soft : soft;
  }
  const float norm = std::sqrt(dot(scores, scores)) + 1e-9F;
  for (int half = 1; half < BITS; half *= 2) {  // the fast Hadamard transform
    for (int i = 0; i < BITS; ++i) {
      if ((i & half) != 0) continue;
      const float other = scores[i + half];
      scores[i + half] = scores[i] - other;
      scores[i] += other;
    }
  }
  const int best = index_of_largest(scores);
  return {{best / PERCENT_COUNT + 1, FIRST_PERCENT + best % PERCENT_COUNT}, scores[best] / norm};
}

}  // namespace hiq::dense
