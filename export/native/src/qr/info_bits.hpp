// The BCH-protected format word.

#pragma once

#include <span>

namespace hiq::qr {

/// One of the 32 format words.
struct Format {
  int index = 0;

  int level() const;  // 0 to 3 for L, M, Q and H
  int mask() const;
  bool operator==(const Format&) const = default;
};

struct ReadFormat {
  Format format;
  float score;  // the share of its bits, up to 1, that bear it out
};

/// The likeliest format of one layer's soft bits. Either copy alone will do, at a discount.
ReadFormat read_format(std::span<const float> llr, int version);

}  // namespace hiq::qr
