#include "qr/info_bits.hpp"

#include <algorithm>

#include "generated/qr.hpp"
#include "numeric/scalars.hpp"
#include "qr/layout.hpp"

namespace hiq::qr {

using namespace constants::qr::info_bits;

int Format::level() const { return FORMAT_LEVELS[index]; }
int Format::mask() const { return FORMAT_MASKS[index]; }

ReadFormat read_format(std::span<const float> llr, int version) {
  const auto positions = format_positions(version);
  float agreement[count_of(FORMAT_BITS)][2] = {};
  for (int copy = 0; copy < 2; ++copy) {
    for (int bit = 0; bit < FORMAT_BIT_COUNT; ++bit) {
      const auto [row, column] = positions[copy][bit];
      const float soft = quick_tanh(llr[row * size_of(version) + column]);
      for (int index = 0; index < count_of(FORMAT_BITS); ++index) {
        agreement[index][copy] += FORMAT_BITS[index][bit] ? soft : -soft;
      }
    }
  }
  ReadFormat best{{}, -INFINITE};
  for (int index = 0; index < count_of(FORMAT_BITS); ++index) {
    const auto [first, second] = agreement[index];
    const float bits = std::max((first + second) / 2, ONE_COPY_SHARE * std::max(first, second));
    if (const float score = bits / FORMAT_BIT_COUNT; score > best.score) best = {{index}, score};
  }
  return best;
}

}  // namespace hiq::qr
