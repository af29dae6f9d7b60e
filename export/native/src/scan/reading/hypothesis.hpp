// One guess at a grid's layer count and orientation, and the soft bits that follow from it.

#pragma once

#include <memory>

#include "numeric/scalars.hpp"
#include "scan/reading/correction.hpp"
#include "scan/reading/graphs.hpp"

namespace hiq {

struct Guess {
  hiq_graph_kind classifier;
  int layers;
  bool mirrored;
};

/// Holds the grid upright, its latest soft bits, and what error correction has made of them.
class Hypothesis {
 public:
  Hypothesis(const ModuleGrid& grid, Guess guess, SharedBlueprint blueprint, Graphs& graphs);

  int version() const { return blueprint_->layout().version; }
  int layers() const { return guess_.layers; }
  bool mirrored() const { return guess_.mirrored; }
  const SharedStack& llr() const { return observation_.llr; }
  ErrorCorrection& code() { return *code_; }
  const ErrorCorrection& code() const { return *code_; }
  int rounds() const { return rounds_; }
  bool improving() const { return improving_ && !deferred_; }
  bool tried() const { return rounds_ > 0 || deferred_; }
  /// The classifier's input.
  const ModuleGrid& seen() const { return observation_.seen; }
  /// Of the classifier, from 0 to 1.
  float sureness();
  /// The same guess, made afresh for other samples.
  std::shared_ptr<Hypothesis> with_grid(const ModuleGrid& upright) const;

  float least_format_score() const;
  float format_score() const;
  /// The format score, with a credit for each sure layer.
  ///
  /// So more layers win a tie, as some of a symbol's layers can pass for a symbol with fewer.
  float score() const;
  bool may_be_mirrored() const;
  /// Whether a round on `rival` is pointless, now that this one has had its rounds.
  bool supersedes(const Hypothesis& rival) const;
  /// Modules of known colors, at their places in the grid as it was sampled.
  ///
  /// At first they are the code's own. After a round, they are the decided colors of some data.
  Pilots pilots() const;
  /// What the symbol holds, once its code is complete.
  Checked<Share> share() const { return code_->share(observation_); }
  const Stack& visibility();

  /// Runs one round of feedback and correction.
  ///
  /// It stays `improving` if `patience` more rounds, at this pace, would decode another block.
  /// If it is `alone`, with no later frame to gain from its blocks, the last must be in reach.
  void improve(int patience, bool alone);
  /// Takes other soft bits of the same symbol.
  void observe(SharedStack llr);
  /// Leaves its rounds to a grid that is fused with earlier frames'.
  void defer() { deferred_ = true; }
  void resume();
  /// Switches to a new grid, keeping the blocks read so far. Returns whether it did.
  bool resample(const ModuleGrid& grid, bool if_surer);
  /// Frees what only further rounds would need.
  void retire();

 private:
  Observation classify(ModuleGrid grid) const;
  Stack feed_back();

  Guess guess_;
  SharedBlueprint blueprint_;
  Graphs* graphs_;
  Observation observation_;
  SharedStack classified_;  // the classifier's own soft bits, before any feedback
  std::unique_ptr<ErrorCorrection> code_;
  Stack visibility_;
  int rounds_ = 0;
  bool improving_ = true;
  bool deferred_ = false;
  std::optional<float> sureness_;
  float load_ = INFINITE;
  int stalls_ = 0;
};

using SharedHypothesis = std::shared_ptr<Hypothesis>;

}  // namespace hiq
