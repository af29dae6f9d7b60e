#include "scan/frames/history.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "generated/frames.hpp"
#include "generated/reading.hpp"
#include "numeric/statistics.hpp"
#include "scan/frames/fusion.hpp"

namespace hiq {
namespace {

using namespace constants::frames::history;
using constants::reading::attempt::FRAME_PATIENCE;

bool agree(const Hypothesis& first, const Hypothesis& second) {
  const bool same_design = first.version() == second.version() &&
                           first.layers() == second.layers() &&
                           first.code().rate_percent() == second.code().rate_percent();
  return same_design && first.code().same_symbol(*first.llr(), *second.llr());
}

SharedStack votes_of(std::span<const SharedHypothesis> frames) {
  Stack votes(frames[0]->layers(), frames[0]->llr()->size());
  float weight = 1 / (1 + SHARED_NOISE * static_cast<float>(frames.size() - 1));
  for (const SharedHypothesis& frame : frames) {
    add_clipped(votes.flat(), frame->llr()->flat(), SUREST, weight);
    weight *= DECAY;
  }
  return shared(std::move(votes));
}

SharedStack mean_of(std::span<const SharedStack> stacks) {
  Stack mean(stacks[0]->depth(), stacks[0]->size());
  for (const SharedStack& each : stacks)
    add_clipped(mean.flat(), each->flat(), INFINITE, 1 / static_cast<float>(stacks.size()));
  return shared(std::move(mean));
}

SharedHypothesis read_fused(std::span<const SharedHypothesis> frames,
                            const SharedHypothesis& earlier) {
  std::vector<ModuleGrid> grids;
  std::vector<float> trust;
  for (const SharedHypothesis& frame : frames) {
    trust.push_back(static_cast<float>(std::pow(DECAY, grids.size()) *
                                       std::pow(frame->sureness(), SURENESS_POWER)));
    grids.push_back(frame->seen());
  }
  SharedHypothesis fused = frames[0]->with_grid(fuse(grids, trust));
  fused->code().adopt(frames[0]->code().decoded());
  // The fused samples see through blur. The frames' votes are better against errors that look sure,
  // such as sparkle. Rounds start from both, and from the last fused grid's.
  const SharedStack votes = votes_of(frames);
  std::vector<SharedStack> starts{fused->llr(), votes};
  if (earlier && agree(*earlier, *fused)) starts.push_back(earlier->llr());
  for (const SharedStack& llr : {votes, mean_of(starts)}) {
    fused->observe(llr);
    fused->code().correct(false);
  }
  while (fused->improving() && !fused->code().complete() && fused->rounds() < MOST_FUSED_ROUNDS) {
    fused->improve(FRAME_PATIENCE, false);
  }
  return fused;
}

/// Reads the frames of one symbol together. Returns the hypothesis that has come furthest.
SharedHypothesis pool(std::span<const SharedHypothesis> frames, const SharedHypothesis& fused,
                      Attempt& attempt) {
  Hypothesis& newest = *frames[0];
  const int read = newest.code().blocks_read();
  if (fused->code().checks_payload()) {
    attempt.conclude(fused);
    return fused;
  }
  std::vector<SharedHypothesis> sources(frames.begin(), frames.end());
  sources.push_back(fused);
  for (const SharedHypothesis& frame : frames) {
    // A code that was already given stays a source of blocks, but is not given again.
    if (frame->code().complete()) continue;
    for (const SharedHypothesis& source : sources) frame->code().adopt(source->code().decoded());
    attempt.conclude(frame);
    if (attempt.share()) return frame;
  }
  const auto is_complete = [](const SharedHypothesis& source) { return source->code().complete(); };
  if (newest.code().blocks_read() > read || std::ranges::any_of(sources, is_complete))
    attempt.resume(newest);
  const SharedHypothesis best = attempt.best();
  return best ? best : frames[0];
}

}  // namespace

void History::recall(Hypothesis& hypothesis) const {
  for (const SharedHypothesis& earlier : alike(hypothesis)) {
    hypothesis.code().adopt(earlier->code().decoded());
    hypothesis.defer();
  }
}

void History::add(Attempt& attempt) {
  const SharedHypothesis newest = attempt.best();
  if (!newest) return;
  std::vector<SharedHypothesis> frames;
  if (!attempt.share()) frames = alike(*newest);
  frames.insert(frames.begin(), newest);
  frames_.insert(frames_.begin(), newest);
  if (count_of(frames_) > FRAMES_KEPT) frames_.pop_back();
  progress_ = newest->code().block_rows();
  if (frames.size() == 1) return;
  fused_ = read_fused(frames, fused_);
  progress_ = pool(frames, fused_, attempt)->code().block_rows();
}

void History::retire() {
  for (const SharedHypothesis& frame : frames_) frame->retire();
  if (fused_) fused_->retire();
}

std::vector<SharedHypothesis> History::alike(const Hypothesis& hypothesis) const {
  std::vector<SharedHypothesis> frames = frames_;
  std::erase_if(frames,
                [&](const SharedHypothesis& earlier) { return !agree(*earlier, hypothesis); });
  return frames;
}

}  // namespace hiq
