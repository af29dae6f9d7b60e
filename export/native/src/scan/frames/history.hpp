// What recent frames showed: their decoded blocks, and their samples fused into one grid.
//
// A standard symbol's payload always comes from one frame. Blocks from other frames, or from the
// fused grid, join it only on block_proof.hpp, so two symbols can never be mixed. A dense symbol
// needs no such proof: its check covers the whole payload, and even near twins look unrelated.

#pragma once

#include <vector>

#include "scan/reading/attempt.hpp"

namespace hiq {

/// The best hypothesis of each symbol in the latest frames.
class History {
 public:
  /// Gives a new hypothesis what earlier frames showed, so that no block is decoded twice.
  void recall(Hypothesis& hypothesis) const;
  /// Remembers a frame. If it gave no payload alone, it may do so with the others.
  void add(Attempt& attempt);
  /// Ends a frame: none of its hypotheses will get another round.
  void retire();

  /// The blocks of the symbol last seen.
  const BlockRows& progress() const { return progress_; }

 private:
  /// Earlier frames, the latest first, that may be of the same symbol.
  std::vector<SharedHypothesis> alike(const Hypothesis& hypothesis) const;

  std::vector<SharedHypothesis> frames_;  // the latest first
  SharedHypothesis fused_;                // the latest
  BlockRows progress_;
};

}  // namespace hiq
