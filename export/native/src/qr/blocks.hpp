// How a symbol's codewords divide into Reed-Solomon blocks, and where their bits are printed.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "numeric/plane.hpp"
#include "qr/layout.hpp"

namespace hiq::qr {

/// The blocks of one version and level, as the rows of a plane of bytes.
///
/// A short block starts with a zero byte that is never printed, which leaves its Reed-Solomon
/// codeword as it is.
struct BlockPlan {
  BlockPlan() = default;
  BlockPlan(const Layout& layout, int level);

  /// The index of a block's first printed byte: 1 in a short block, else 0.
  int first_printed(int block) const { return block < short_blocks ? 1 : 0; }

  std::vector<std::uint8_t> to_data(const Bytes& blocks) const;
  bool operator==(const BlockPlan&) const = default;

  int count = 0;
  int check_bytes = 0;
  int width = 0;
  int short_blocks = 0;
};

/// For each block, the flat module index of each of its bits, and 0 for bytes not printed.
///
/// The standard writes each round of interleaving byte by byte. `shuffled` writes it bit plane by
/// bit plane instead, which is HiQ's spatial randomization.
Plane<std::uint16_t> bit_positions(const Layout& layout, int level, bool shuffled);

/// 1 on each dark module of the patterns, the version bits and these format bits.
Bytes patterns_with(const Layout& layout, std::span<const std::uint8_t> format_bits);

}  // namespace hiq::qr
