#include "scan/reading/blocks.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "generated/reading.hpp"
#include "numeric/scalars.hpp"
#include "scan/reading/block_decoding.hpp"
#include "scan/reading/block_proof.hpp"
#include "scan/reading/hidden_layers.hpp"

namespace hiq {
namespace {

using namespace constants::reading::blocks;
using constants::reading::correction::KNOWN;

/// The flat indices of the bits that pattern coloring makes light, if the soft bits show it.
std::vector<int> lightened_bits(Blueprint& blueprint, const Stack& llr) {
  const Bytes& colors = blueprint.pattern_colors(llr.depth());
  std::vector<int> bits;
  float darkness = 0;
  for (int module = 0; module < colors.count(); ++module) {
    for (int layer = 0; colors[module] != 0 && layer < llr.depth(); ++layer) {
      if (is_dark_in(colors[module], layer, llr.depth())) continue;
      bits.push_back(layer * llr.area() + module);
      darkness += quick_tanh(llr[bits.back()]);
    }
  }
  return darkness < 0 ? bits : std::vector<int>{};
}

}  // namespace

Blocks::Blocks(SharedBlueprint blueprint, const SharedStack& llr)
    : blueprint_(std::move(blueprint)), lightened_(lightened_bits(*blueprint_, *llr)) {
  for (int plane = 0; plane < llr->depth(); ++plane) layers_.emplace_back(blueprint_, llr, plane);
}

bool Blocks::complete() const { return std::ranges::all_of(layers_, &Layer::complete); }

int Blocks::blocks_read() const {
  int count = 0;
  for (const Layer& layer : layers_) count += layer.blocks_read();
  return count;
}

int Blocks::blocks_total() const {
  int count = 0;
  for (const Layer& layer : layers_) count += layer.plan().count;
  return count;
}

BlockRows Blocks::block_rows() const {
  BlockRows rows;
  for (const Layer& layer : layers_) rows.push_back(layer.known());
  return rows;
}

bool Blocks::nearly_read() const {
  return std::ranges::all_of(layers_, &Layer::settled) && 2 * blocks_read() >= blocks_total();
}

float Blocks::format_score(int layer) const {
  return layers_[layer].settled() ? 1 : layers_[layer].format_score();
}

int Blocks::distinct_layers() const {
  int count = 0;
  for (auto layer = layers_.begin(); layer != layers_.end(); ++layer) {
    const auto is_same = [&](const Layer& earlier) {
      return earlier.settled() &&
             std::ranges::equal(earlier.blocks().flat(), layer->blocks().flat());
    };
    count += static_cast<int>(layer->settled() && std::none_of(layers_.begin(), layer, is_same));
  }
  return count;
}

bool Blocks::may_be_mirrored(const Stack& transposed) const {
  float upright = 0;
  float mirrored = 0;
  for (int layer = 0; layer < count_of(layers_); ++layer) {
    upright += format_score(layer);
    mirrored += qr::read_format(transposed.plane(layer), blueprint_->layout().version).score;
  }
  return blocks_read() == 0 &&
         mirrored >
             std::max(MIRRORED_SHARE * upright, CHANCE_FORMAT * static_cast<float>(layers_.size()));
}

void Blocks::observe(SharedStack llr) {
  for (Layer& layer : layers_) layer.observe(llr);
}

void Blocks::correct(bool erasures) { hiq::correct(layers_, erasures, HOPELESS_LOAD); }

float Blocks::error_load() const {
  float worst = 0;
  for (const Layer& layer : layers_) {
    if (layer.complete()) continue;
    float easiest = INFINITE;
    for (int block = 0; block < layer.plan().count; ++block) {
      if (!layer.known()[block]) easiest = std::min(easiest, layer.error_load(block));
    }
    worst = std::max(worst, easiest);
  }
  return worst;
}

Stack Blocks::prior() const {
  Stack prior(count_of(layers_), blueprint_->layout().size);
  for (int layer = 0; layer < prior.depth(); ++layer) {
    std::ranges::transform(layers_[layer].known_modules().flat(), prior.plane(layer).begin(),
                           [](std::int8_t sign) { return KNOWN * static_cast<float>(sign); });
  }
  for (const int bit : lightened_) prior[bit] = -KNOWN;
  return prior;
}

Checked<Share> Blocks::share(const Observation& observation) const {
  std::vector<Data> data;
  for (const Layer& layer : layers_) data.push_back(layer.data());
  const auto miscount = [&] {
    return check_layer_count(blueprint_, layers_, prior(), observation);
  };
  auto contents = contents_of(data, blueprint_->layout().version);
  // A stream that runs through all layers is malformed if one of them was missed.
  if (!contents) return miscount().value_or(contents.refusal());
  Checked<Share> share = share_of(*contents);
  if (!share) return share;
  const bool headers_count_layers = contents->front().header && !share->series;
  if (!headers_count_layers || contents->size() < data.size()) {
    if (auto refusal = miscount()) return *refusal;
  }
  return share;
}

Shortfall Blocks::shortfall() const {
  using std::to_string;
  const int total = blocks_total();
  std::string reason =
      to_string(total - blocks_read()) + " of " + to_string(total) + " blocks are unreadable";
  std::string unread;
  for (int layer = 0; layer < count_of(layers_); ++layer) {
    if (!layers_[layer].complete()) unread += (unread.empty() ? "" : ", ") + to_string(layer + 1);
  }
  if (layers_.size() > 1) reason += (unread.size() > 1 ? ", in layers " : ", in layer ") + unread;
  return {"blocks", reason};
}

bool Blocks::same_symbol(const Stack& first, const Stack& second) const {
  const qr::Layout& layout = blueprint_->layout();
  const std::uint8_t* is_data = layout.data_modules.row(0);
  int equal = 0;
  for (int layer = 0; layer < first.depth(); ++layer) {
    const std::span<const float> ours = first.plane(layer);
    const std::span<const float> theirs = second.plane(layer);
    for (int i = 0; i < count_of(ours); ++i)
      equal += is_data[i] & (ours[i] * theirs[i] > 0 ? 1 : 0);
  }
  return static_cast<float>(equal) >
         LEAST_AGREEMENT * static_cast<float>(first.depth() * layout.data_count);
}

void Blocks::adopt(std::span<const Layer> source) {
  for (int layer = 0; layer < count_of(source); ++layer)
    adopt_proven(layers_[layer], source[layer]);
}

}  // namespace hiq
