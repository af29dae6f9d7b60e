// From a module grid to a payload, one step at a time, always on the likeliest hypothesis.

#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "scan/reading/hypothesis.hpp"

namespace hiq {

/// How grids are read.
struct Settings {
  Graphs* graphs;
  Blueprints* blueprints;
  int patience;  // how many rounds ahead a hypothesis may hope for its next block
  std::function<void(Hypothesis&)> recall;  // if set, it fills in blocks from earlier frames
};

/// Samples the grid again: with a refined warp if asked, and with each channel where its ink lies.
using Sampler = std::function<ModuleGrid(bool refine, const Pilots&)>;

/// The hypotheses about one grid, and the choice of which to work on next.
class Attempt {
 public:
  Attempt(ModuleGrid grid, const Settings& settings, Sampler sample);

  const qr::Layout& layout() const { return blueprint_->layout(); }
  /// What the symbol holds, once it is read.
  const std::optional<Share>& share() const { return share_; }
  /// Why blocks that all decoded are still no payload.
  const std::optional<Refusal>& refusal() const { return refusal_; }
  /// Null if there is no hypothesis.
  SharedHypothesis best() const;
  /// Whether layer counts or orientations remain untried.
  bool guessing() const { return guessing_; }
  /// Whether the grid of the refined warp was taken.
  bool resampled() const { return resampled_; }
  /// Whether the payload is read, or nothing is left to try.
  bool finished() const { return finished_; }

  /// Does the cheapest thing that is worth doing: a round, a better grid, or another guess.
  void step();
  /// Runs more rounds on a hypothesis that has gained blocks from other frames.
  void resume(Hypothesis& hypothesis);
  /// If the hypothesis is complete, takes its payload, or drops it and notes why.
  void conclude(SharedHypothesis hypothesis);

 private:
  /// The guesses for each layer count, in order.
  enum class Turn { upright, mirrored, nearest };

  void open(Guess guess);
  SharedHypothesis next_for_a_round() const;
  bool deserves_a_round(const Hypothesis& hypothesis) const;
  std::optional<Guess> next_guess();

  ModuleGrid grid_;
  const Settings* settings_;
  Sampler sample_;  // empty once the warp has been refined
  SharedBlueprint blueprint_;
  std::vector<SharedHypothesis> hypotheses_;
  std::span<const int> layer_counts_;  // those not yet guessed
  Turn turn_ = Turn::upright;
  SharedHypothesis latest_;
  int rounds_left_;
  bool inks_sought_ = false;
  bool guessing_ = true;
  bool resampled_ = false;
  bool finished_ = false;
  std::optional<Share> share_;
  std::optional<Refusal> refusal_;
};

}  // namespace hiq
