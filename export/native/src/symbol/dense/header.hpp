// The header: one byte as 256 bits, any two of which differ in half of their places.

#pragma once

#include <span>

namespace hiq::dense {

struct Header {
  int format;   // the format's version, 1 to 4
  int percent;  // the code's rate in hundredths

  /// Whether a bit is dark. Past the last bit they repeat, to fill a module.
  bool bit(int index, int layers) const;
};

struct ReadHeader {
  Header header;
  float deviations;  // how many standard deviations it stands above chance
};

/// The likeliest header of the soft bits at `positions`.
ReadHeader read_header(std::span<const float> llr, std::span<const int> positions, int layers);

}  // namespace hiq::dense
