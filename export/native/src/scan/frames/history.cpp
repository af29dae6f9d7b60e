#include "scan/frames/history.hpp"

#include <span>

#include "generated/frames.hpp"

namespace hiq {
namespace {

using namespace constants::frames::history;

bool agree(const Hypothesis& first, const Hypothesis& second) {
  const bool same_design = first.version() == second.version() &&
                           first.layers() == second.layers() &&
                           first.code().rate_percent() == second.code().rate_percent();
  return same_design && first.code().same_symbol(*first.llr(), *second.llr());
}

/// The sum of the frames' soft bits, in which newer frames count for more.
Stack weighted_sum(std::span<const SharedHypothesis> frames) {
  Stack total(frames[0]->layers(), frames[0]->llr()->size());
  float weight = 1;
  for (const SharedHypothesis& frame : frames) {
    const Stack& llr = *frame->llr();
    for (int i = 0, count = total.count(); i < count; ++i) total[i] += weight * llr[i];
    weight *= DECAY;
  }
  return total;
}

/// Shares decoded blocks among the frames of one symbol, until one of them is complete.
void pool(std::span<const SharedHypothesis> frames, Attempt& attempt) {
  Hypothesis& newest = *frames[0];
  const int read = newest.code().blocks_read();
  const std::vector<Layer> combined = newest.code().decoded_from(shared(weighted_sum(frames)));
  for (const SharedHypothesis& frame : frames) {
    // A code that was already given stays a source of blocks, but is not given again.
    if (frame->code().complete()) continue;
    for (const SharedHypothesis& source : frames) frame->code().adopt(source->code().decoded());
    frame->code().adopt(combined);
    attempt.conclude(frame);
    if (attempt.share()) return;
  }
  if (newest.code().blocks_read() > read) attempt.resume(newest);
}

}  // namespace

void History::recall(Hypothesis& hypothesis) const {
  std::vector<SharedStack> soft_bits;
  for (const SharedHypothesis& earlier : alike(hypothesis)) {
    soft_bits.push_back(earlier->llr());
    hypothesis.code().adopt(earlier->code().decoded());
  }
  hypothesis.code().add_frames(soft_bits);
}

void History::add(Attempt& attempt) {
  const SharedHypothesis newest = attempt.best();
  if (!newest) return;
  std::vector<SharedHypothesis> frames;
  if (!attempt.share()) frames = alike(*newest);
  frames_.insert(frames_.begin(), newest);
  if (count_of(frames_) > FRAMES_KEPT) frames_.pop_back();
  if (!frames.empty()) {
    frames.insert(frames.begin(), newest);
    pool(frames, attempt);
  }
  const SharedHypothesis furthest = attempt.best();
  progress_ = (furthest ? furthest : newest)->code().block_rows();
}

void History::retire() {
  for (const SharedHypothesis& frame : frames_) frame->retire();
}

std::vector<SharedHypothesis> History::alike(const Hypothesis& hypothesis) const {
  std::vector<SharedHypothesis> frames = frames_;
  std::erase_if(frames,
                [&](const SharedHypothesis& earlier) { return !agree(*earlier, hypothesis); });
  return frames;
}

}  // namespace hiq
