// Finder candidates: the hits in several views. A view is one level under one binarization.

#pragma once

#include <vector>

#include "scan/finding/finders.hpp"
#include "scan/finding/regions.hpp"

namespace hiq {

struct Candidate {
  Finder finder;  // as the runs show it, before any fit
  float support;
  int excess;  // how far down its view's list it lies, beyond those that are always fitted
};

/// The best supported come first.
using Candidates = std::vector<Candidate>;

/// The usual search, in two passes.
class CandidateSearch {
 public:
  CandidateSearch(const Pyramid& pyramid, Regions& regions)
      : pyramid_(pyramid), regions_(regions) {}

  /// The best of a quick pass.
  Candidates quick();

  /// All that are still unclaimed.
  Candidates rest();

 private:
  const Pyramid& pyramid_;
  Regions& regions_;
  Candidates left_;  // by the quick pass
  bool is_level_1_left_ = false;
};

/// Candidates that show once ink has grown over thin gaps: streaks, or spaces between dots.
Candidates find_broken_candidates(const Pyramid& pyramid, Regions& regions);

/// Candidates with the smallest modules, dark on light only.
Candidates find_small_candidates(const Pyramid& pyramid, Regions& regions);

/// 0, or 1 in a large image: level 1 misses little, at far less cost.
int first_affordable_level(const Pyramid& pyramid);

}  // namespace hiq
