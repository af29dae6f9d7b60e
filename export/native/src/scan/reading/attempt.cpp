#include "scan/reading/attempt.hpp"

#include <algorithm>
#include <utility>

#include "generated/reading.hpp"
#include "scan/reading/grid_colors.hpp"

namespace hiq {
namespace {

using namespace constants::reading::attempt;

std::span<const int> likely_layer_counts(const qr::Layout& layout, const ModuleGrid& grid) {
  const float color = colorfulness(grid);
  if (color < SURELY_GRAY) return std::span(FAINT_ORDER).first(1);
  if (color < SURELY_COLORED) return FAINT_ORDER;
  return has_red_timing(as_positive(layout, grid)) ? RED_TIMING_ORDER : COLORED_ORDER;
}

/// The first with the highest score, or null.
SharedHypothesis best_of(std::span<const SharedHypothesis> hypotheses) {
  const auto best = std::ranges::max_element(hypotheses, {}, &Hypothesis::score);
  return best == hypotheses.end() ? nullptr : *best;
}

}  // namespace

Attempt::Attempt(ModuleGrid grid, const Settings& settings, Sampler sample)
    : grid_(std::move(grid)),
      settings_(&settings),
      sample_(std::move(sample)),
      blueprint_(settings.blueprints->of(grid_.version())),
      layer_counts_(likely_layer_counts(layout(), grid_)),
      rounds_left_(ROUNDS_PER_PATIENCE * settings.patience) {}

SharedHypothesis Attempt::best() const { return best_of(hypotheses_); }

void Attempt::step() {
  const SharedHypothesis best = this->best();
  if (sample_ && best && best->code().has_pilots() && !inks_sought_) {
    inks_sought_ = true;
    best->resample(sample_(false, best->pilots()), false);
    conclude(best);
  } else if (const SharedHypothesis chosen = next_for_a_round()) {
    --rounds_left_;
    chosen->improve(settings_->patience, !settings_->recall);
    conclude(chosen);
  } else if (sample_ && best && (best->tried() || !guessing_)) {
    const ModuleGrid grid = std::exchange(sample_, nullptr)(true, best->pilots());
    if (best->resample(grid, true)) {
      grid_ = grid;
      resampled_ = true;
      conclude(best);
    }
  } else if (const auto guess = next_guess()) {
    open(*guess);
  } else {
    finished_ = !std::exchange(guessing_, false);
  }
}

void Attempt::resume(Hypothesis& hypothesis) {
  hypothesis.resume();
  finished_ = false;
  while (!finished_) step();
}

void Attempt::conclude(SharedHypothesis hypothesis) {
  if (!hypothesis->code().complete()) return;
  if (Checked<Share> share = hypothesis->share()) {
    share_ = std::move(*share);
    hypotheses_ = {std::move(hypothesis)};
    finished_ = true;
  } else {
    std::erase(hypotheses_, hypothesis);
    if (!refusal_) refusal_ = share.refusal();
  }
}

void Attempt::open(Guess guess) {
  latest_ = std::make_shared<Hypothesis>(grid_, guess, blueprint_, *settings_->graphs);
  if (settings_->recall) settings_->recall(*latest_);
  if (latest_->format_score() > PLAUSIBLE_FORMAT) latest_->code().correct(false);
  hypotheses_.push_back(latest_);
  conclude(latest_);
}

SharedHypothesis Attempt::next_for_a_round() const {
  int dense_rounds = 0;
  for (const auto& each : hypotheses_)
    dense_rounds += each->code().header_confirmed() ? each->rounds() : 0;
  if (rounds_left_ == 0 || dense_rounds >= MOST_DENSE_ROUNDS) return nullptr;
  std::vector<SharedHypothesis> hopeful = hypotheses_;
  std::erase_if(hopeful, [&](const SharedHypothesis& each) { return !deserves_a_round(*each); });
  return best_of(hopeful);
}

bool Attempt::deserves_a_round(const Hypothesis& hypothesis) const {
  if (hypothesis.tried()) return hypothesis.improving();
  bool has_rival = false;
  for (const auto& each : hypotheses_) {
    if (!each->tried()) continue;
    if (each->supersedes(hypothesis)) return false;
    has_rival = true;
  }
  if (has_rival) return hypothesis.least_format_score() > RIVAL_FORMAT;
  if (!guessing_) return hypothesis.format_score() > PLAUSIBLE_FORMAT;
  const bool is_first = &hypothesis == hypotheses_.front().get();
  return hypothesis.format_score() > (is_first ? LIKELY_FORMAT : SURE_FORMAT);
}

std::optional<Guess> Attempt::next_guess() {
  const auto any = [&](auto holds) {
    return std::ranges::any_of(hypotheses_,
                               [&](const SharedHypothesis& each) { return holds(*each); });
  };
  if (turn_ == Turn::mirrored) {
    turn_ = Turn::nearest;
    if (latest_->may_be_mirrored()) return Guess{HIQ_CLASSIFIER, latest_->layers(), true};
  }
  if (turn_ == Turn::nearest) {
    turn_ = Turn::upright;
    const bool told_apart =
        any([](const Hypothesis& each) { return each.code().distinct_layers() == each.layers(); });
    if (!told_apart) return Guess{HIQ_NEAREST, latest_->layers(), false};
  }
  if (any([](const Hypothesis& each) { return each.code().header_confirmed(); }))
    layer_counts_ = {};
  while (!layer_counts_.empty()) {
    const int layers = layer_counts_.front();
    layer_counts_ = layer_counts_.subspan(1);
    if (any([&](const Hypothesis& each) {
          return each.layers() > layers && each.code().distinct_layers() > 1;
        })) {
      continue;
    }
    turn_ = Turn::mirrored;
    return Guess{HIQ_CLASSIFIER, layers, false};
  }
  return std::nullopt;
}

}  // namespace hiq
