// Belief propagation on an LDPC code, a row of checks at a time.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "numeric/plane.hpp"
#include "qr/segments.hpp"
#include "symbol/dense/ldpc.hpp"

namespace hiq {

/// The checks' messages, which last from one round of feedback to the next.
///
/// Soft bits come and go in the code's order, positive for ones. Inside, they are halved and
/// positive for zeros, as tanh takes them. Each row of parity bits is kept as one more group, so
/// that every edge joins two runs of neighboring values, which vector instructions can take.
class Beliefs {
 public:
  explicit Beliefs(dense::LdpcCode code);

  /// Replaces the evidence.
  void observe(std::span<const float> llr);
  /// Updates every check once, and returns how many were broken.
  int iterate();

  /// What the checks alone say of each bit.
  std::vector<float> extrinsic() const;
  /// The data bytes as they are now believed to be.
  Data data() const;

 private:
  int update_row(int row);
  /// Calls `work(bit, slot)` with each bit's index in the code and in the planes.
  template <typename Work>
  void for_each_bit(Work work) const;

  dense::LdpcCode code_;
  std::array<std::vector<dense::Edge>, dense::LdpcCode::ROWS> edges_;
  std::array<Floats, dense::LdpcCode::ROWS> messages_;  // one row for each edge
  Floats evidence_;                                     // one row for each group
  Floats totals_;                                       // the evidence and the messages together
};

}  // namespace hiq
