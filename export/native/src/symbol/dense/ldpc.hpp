// A quasi-cyclic repeat-accumulate code of any length and rate.
//
// Its checks stand in a table of `ROWS` rows and `period` columns. Data bits come in groups of
// `period`, and each edge of a group joins it to one row, turned by a shift. Parity bits are the
// running sum of the checks, column by column.

#pragma once

#include <array>
#include <vector>

#include "generated/dense.hpp"

namespace hiq::dense {

/// The check in column c takes bit (c - shift) mod period of the group.
struct Edge {
  int group;
  int shift;
};

/// `length` bits, of which about `percent` in a hundred are data. Data comes first.
struct LdpcCode {
  static constexpr int ROWS = constants::dense::ldpc::ROWS;

  int length;
  int percent;

  int period() const;
  int data_bits() const { return length - ROWS * period(); }
  int data_bytes() const { return data_bits() / 8; }
  int groups() const;

  /// For each row, its edges to groups of data bits.
  std::array<std::vector<Edge>, ROWS> rows() const;
};

}  // namespace hiq::dense
