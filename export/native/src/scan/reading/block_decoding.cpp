#include "scan/reading/block_decoding.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "generated/qr.hpp"
#include "generated/reading.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::reading::layer;
using constants::qr::reed_solomon::MAX_FALSE_ACCEPT;

/// One block on its way to being corrected.
struct Trial {
  Layer* layer;
  int block;
  qr::ReceivedWord received;
  std::optional<qr::Word> corrected;
};

/// Tries a block with ever more of its most doubtful bytes erased.
std::optional<qr::Word> with_erasures(const Trial& trial) {
  std::vector<float> trust;
  for (const float chance : trial.layer->error_chances(trial.block)) trust.push_back(-chance);
  const std::vector<int> doubtful = ranking(trust);
  for (const int count : ERASURE_COUNTS[trial.layer->plan().check_bytes]) {
    if (auto word = trial.received.corrected(std::span(doubtful).first(count), RISK_OF_A_RETRY)) {
      return word;
    }
  }
  return std::nullopt;
}

/// Chase decoding: tries a block with each pattern of its faintest bits inverted.
std::optional<qr::Word> with_flips(const Trial& trial) {
  const Layer& layer = *trial.layer;
  const int first_bit = 8 * layer.plan().first_printed(trial.block);
  const std::uint16_t* modules = layer.positions(trial.block);
  std::vector<float> sureness;
  for (int bit = first_bit; bit < 8 * layer.plan().width; ++bit) {
    sureness.push_back(std::abs(layer.llr()[modules[bit]]));
  }
  const std::vector<int> faintest = ranking(sureness);
  const bool is_last = layer.settled() && layer.blocks_read() == layer.plan().count - 1;
  const int patterns = (1 << (is_last ? FLIPPED_BITS_OF_LAST : FLIPPED_BITS)) - 1;
  qr::ReceivedWord flipped = trial.received;
  for (int pattern = 1; pattern <= patterns; ++pattern) {
    for (int i = 0, changed = pattern ^ (pattern - 1); changed >> i != 0; ++i) {
      const int bit = first_bit + faintest[i];
      flipped.flip(bit / 8, static_cast<std::uint8_t>(0x80 >> bit % 8));
    }
    if (auto word = flipped.corrected({}, double{RISK_OF_A_RETRY} / patterns)) return word;
  }
  return std::nullopt;
}

void retry(std::span<Trial> trials) {
  std::vector<Trial*> failed;
  for (Trial& trial : trials) {
    if (!trial.corrected) trial.corrected = with_erasures(trial);
    if (!trial.corrected) failed.push_back(&trial);
  }
  const auto load_of = [](const Trial* trial) { return trial->layer->error_load(trial->block); };
  failed = sorted_by(std::move(failed), load_of);
  for (int i = 0; i < std::min(FLIPPED_BLOCKS, count_of(failed)); ++i) {
    if (load_of(failed[i]) < MOST_LOAD_TO_FLIP) failed[i]->corrected = with_flips(*failed[i]);
  }
}

/// For layers with the same plan of blocks, which share the few tries at Chase decoding.
void correct_alike(std::span<Layer* const> layers, bool erasures, float most_load) {
  std::vector<Trial> trials;
  for (Layer* layer : layers) {
    for (int block = 0; block < layer->plan().count; ++block) {
      if (layer->known()[block] || !(layer->error_load(block) < most_load)) continue;
      qr::ReceivedWord received(layer->word(block), layer->plan().check_bytes);
      auto corrected = received.corrected({}, MAX_FALSE_ACCEPT);
      trials.push_back({layer, block, std::move(received), std::move(corrected)});
    }
  }
  if (erasures) retry(trials);
  for (Layer* layer : layers) {
    std::vector<DecodedBlock> decoded;
    for (Trial& trial : trials) {
      if (trial.layer != layer || !trial.corrected) continue;
      // The byte that a short block does not print must still be zero.
      if (layer->plan().first_printed(trial.block) == 1 && trial.corrected->front() != 0) continue;
      decoded.push_back({trial.block, std::move(*trial.corrected)});
    }
    layer->accept(decoded);
  }
}

void correct_as_assumed(std::vector<Layer*> layers, bool erasures, float most_load) {
  while (!layers.empty()) {
    const qr::BlockPlan plan = layers.front()->plan();
    std::vector<Layer*> alike;
    std::vector<Layer*> others;
    for (Layer* layer : layers) (layer->plan() == plan ? alike : others).push_back(layer);
    correct_alike(alike, erasures, most_load);
    layers = std::move(others);
  }
}

}  // namespace

void correct(std::span<Layer> layers, bool erasures, float most_load) {
  std::vector<Layer*> all;
  for (Layer& layer : layers) all.push_back(&layer);
  correct_as_assumed(all, erasures, most_load);
  // A single block is the same in both bit orders.
  std::erase_if(all, [](const Layer* layer) { return layer->plan().count == 1; });
  if (std::ranges::none_of(all, &Layer::settled)) {
    for (Layer* layer : all) layer->assume(layer->format(), !layer->shuffled());
    correct_as_assumed(all, erasures, most_load);
  }
  const bool shuffled = std::ranges::any_of(
      layers, [](const Layer& layer) { return layer.shuffled() && layer.settled(); });
  for (Layer& layer : layers) {
    if (!layer.settled()) layer.assume(layer.format(), shuffled);
  }
}

}  // namespace hiq
