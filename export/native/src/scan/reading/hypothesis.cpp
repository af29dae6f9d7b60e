#include "scan/reading/hypothesis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "generated/qr.hpp"
#include "generated/reading.hpp"
#include "numeric/statistics.hpp"
#include "scan/reading/blocks.hpp"
#include "scan/reading/codeword.hpp"
#include "scan/reading/grid_colors.hpp"

namespace hiq {
namespace {

using namespace constants::reading::hypothesis;

float least_format_score_of(const ErrorCorrection& code, int layers) {
  float least = INFINITE;
  for (int layer = 0; layer < layers; ++layer) least = std::min(least, code.format_score(layer));
  return least;
}

/// The kind of error correction whose format bits or header the soft bits bear out.
std::unique_ptr<ErrorCorrection> code_of(const SharedBlueprint& blueprint, const SharedStack& llr) {
  if (blueprint->layout().version > constants::qr::layout::LAST_STANDARD_VERSION) {
    return std::make_unique<Codeword>(blueprint, llr);
  }
  auto blocks = std::make_unique<Blocks>(blueprint, llr);
  const float score = least_format_score_of(*blocks, llr->depth());
  if (score >= PLAIN_FORMAT) return blocks;
  auto dense = std::make_unique<Codeword>(blueprint, llr);
  if (score < STANDARD_FORMAT ? dense->header_likely() : dense->header_confirmed()) return dense;
  return blocks;
}

float doubt(const Stack& llr) {
  std::vector<float> doubts(llr.count());
  for (int i = 0; i < count_of(doubts); ++i) doubts[i] = 1 - quick_tanh(std::abs(llr[i]) / 2);
  return mean(doubts);
}

}  // namespace

Hypothesis::Hypothesis(const ModuleGrid& grid, Guess guess, SharedBlueprint blueprint,
                       Graphs& graphs)
    : guess_(guess),
      blueprint_(std::move(blueprint)),
      graphs_(&graphs),
      observation_(classify(grid)),
      classified_(observation_.llr),
      code_(code_of(blueprint_, classified_)) {}

float Hypothesis::least_format_score() const { return least_format_score_of(*code_, layers()); }

float Hypothesis::format_score() const {
  float total = 0;
  for (int layer = 0; layer < layers(); ++layer) total += code_->format_score(layer);
  return (least_format_score() + total / static_cast<float>(layers())) / 2;
}

float Hypothesis::score() const {
  float score = format_score();
  for (int layer = 0; layer < layers(); ++layer)
    score += code_->format_score(layer) == 1 ? SURE_LAYER_CREDIT : 0;
  return score;
}

float Hypothesis::sureness() {
  if (!sureness_) sureness_ = 1 - doubt(*classified_);
  return *sureness_;
}

SharedHypothesis Hypothesis::with_grid(const ModuleGrid& upright) const {
  const ModuleGrid grid = mirrored() ? ModuleGrid(upright.samples().transposed()) : upright;
  return std::make_shared<Hypothesis>(grid, guess_, blueprint_, *graphs_);
}

bool Hypothesis::may_be_mirrored() const {
  const SharedStack transposed = shared(classified_->transposed());
  return Codeword(blueprint_, transposed).header_likely() || code_->may_be_mirrored(*transposed);
}

bool Hypothesis::supersedes(const Hypothesis& rival) const {
  // Feedback locks the last errors in, and another start has other errors.
  if (layers() == rival.layers() && (code_->nearly_read() || code_->distinct_layers() > 0))
    return false;
  return layers() >= rival.layers() && score() >= rival.score();
}

Pilots Hypothesis::pilots() const {
  Pilots pilots;
  if (rounds_ == 0) {
    pilots = code_->pilots();
  } else if (layers() > 1) {
    const Stack prior = code_->prior();
    for (const int module : std::span(blueprint_->scattered_modules()).first(PILOTS)) {
      int color = 0;
      for (int bit = module; bit < prior.count(); bit += prior.area()) {
        color = color << 1 | ((*llr())[bit] + prior[bit] > 0 ? 1 : 0);
      }
      pilots.push_back(
          {{module / prior.size(), module % prior.size()}, codebook_color(layers(), color)});
    }
  }
  if (mirrored()) {
    for (Pilot& pilot : pilots) pilot.module = pilot.module.transposed();
  }
  return pilots;
}

const Stack& Hypothesis::visibility() {
  if (visibility_.count() == 0) feed_back();
  return visibility_;
}

void Hypothesis::improve(int patience, bool alone) {
  const int read = code_->blocks_read();
  observe(shared(feed_back()));
  code_->correct(false);
  if (code_->blocks_read() == read) code_->correct(true);
  ++rounds_;
  const float before = std::exchange(load_, code_->error_load());
  const float gain = before - load_;
  const bool is_on_course =
      gain > LEAST_GAIN * load_ && load_ - static_cast<float>(patience) * gain < READABLE_LOAD;
  stalls_ = code_->blocks_read() > read || is_on_course ? 0 : stalls_ + 1;
  const bool is_in_reach =
      load_ < std::min(HOPELESS_LOAD, REACHABLE_LOAD + ROUNDS_AHEAD * std::max(gain, 0.F));
  improving_ = (is_in_reach || !alone) &&
               stalls_ <= (code_->nearly_read() ? patience / PATIENCE_PER_STALL : 0);
}

void Hypothesis::observe(SharedStack llr) {
  observation_.llr = llr;
  code_->observe(std::move(llr));
}

void Hypothesis::resume() {
  improving_ = true;
  deferred_ = false;
}

bool Hypothesis::resample(const ModuleGrid& grid, bool if_surer) {
  Observation fresh = classify(grid);
  const bool must_be_surer = if_surer && !code_->nearly_read();
  if (must_be_surer && doubt(*fresh.llr) > (1 - LEAST_CLEARING) * (1 - sureness())) return false;
  classified_ = fresh.llr;
  sureness_.reset();
  if (rounds_ > 0 && code_->keeps_feedback()) fresh.llr = llr();
  observation_ = std::move(fresh);
  code_->restart(classified_);
  code_->correct(false);
  improving_ = true;
  load_ = INFINITE;
  return true;
}

void Hypothesis::retire() {
  visibility_ = {};
  code_->retire();
}

Observation Hypothesis::classify(ModuleGrid grid) const {
  const qr::Layout& layout = blueprint_->layout();
  if (mirrored()) grid = ModuleGrid(grid.samples().transposed());
  if (layers() > 1) grid = as_positive(layout, grid);
  const ModuleGrid seen = layers() == 1 ? as_gray(layout, grid) : grid;
  return {grid, seen, shared(graphs_->classify(guess_.classifier, layers(), seen))};
}

Stack Hypothesis::feed_back() {
  Step step = graphs_->feed_back(observation_.seen.samples(), *llr(), code_->prior());
  visibility_ = std::move(step.visibility);
  return std::move(step.extrinsic);
}

}  // namespace hiq
