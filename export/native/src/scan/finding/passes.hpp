// The search for finders, in passes that grow more thorough and skip the symbols found so far.

#pragma once

#include "scan/finding/candidates.hpp"

namespace hiq {

class FinderPasses {
 public:
  FinderPasses(const Pyramid& pyramid, Regions& regions)
      : pyramid_(pyramid), regions_(regions), candidates_(pyramid, regions) {}

  /// Runs the next pass. Returns false if none is left that is worth running.
  bool advance();

  /// All the finders seen so far.
  const Finders& finders() const { return found_; }

 private:
  enum class Pass { quick, rest, broken, clogged, faint, none };

  void add(Finders finders);

  const Pyramid& pyramid_;
  Regions& regions_;
  CandidateSearch candidates_;
  Finders found_;
  Pass next_ = Pass::quick;
  int last_id_ = 0;
};

}  // namespace hiq
