#include "scan/reading/hidden_layers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "generated/reading.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "scan/reading/block_decoding.hpp"
#include "scan/reading/grid_colors.hpp"
#include "scan/reading/layer_bets.hpp"

namespace hiq {
namespace {

using namespace constants::reading::hidden_layers;

bool has_twins(std::span<const Layer> layers) {
  for (int first = 0; first < count_of(layers); ++first) {
    for (int second = first + 1; second < count_of(layers); ++second) {
      if (layers[first].repeats(layers[second]) && !qr::is_padding(layers[first].data()))
        return true;
    }
  }
  return false;
}

/// Whether each channel alone shows its layer, and not all layers are equal.
///
/// Only then are equal layers real. Otherwise one ink has been taken for two, or an ordinary QR
/// code for a color one.
bool has_pure_colors(const Stack& printed, const ModuleGrid& grid) {
  if (printed.depth() != 3) return false;
  int pure = 0;
  int colored = 0;
  for (int layer = 0; layer < 3; ++layer) {
    for (int i = 0; i < printed.area(); ++i) {
      const bool is_dark = printed.plane(layer)[i] > 0;
      pure +=
          static_cast<int>(is_dark == (grid.samples().plane(layer)[i] < grid.white()[layer] / 2));
      colored += static_cast<int>(is_dark != (printed[i] > 0));
    }
  }
  const auto bits = static_cast<float>(printed.count());
  return static_cast<float>(pure) > LEAST_PURE_SHARE * bits &&
         static_cast<float>(colored) > LEAST_COLORED_SHARE * bits;
}

/// Whether the colors are a two-layer symbol's. Two layers out of three give others.
bool has_two_layer_colors(const Stack& printed, const ModuleGrid& grid) {
  std::array<std::vector<float>, 4> redness;
  for (int i = 0; i < printed.area(); ++i) {
    const int color = (printed.plane(0)[i] > 0 ? 2 : 0) + (printed.plane(1)[i] > 0 ? 1 : 0);
    redness[color].push_back(grid.samples()[i] / grid.white()[0]);
  }
  const auto& [white, blue, green, red] = redness;
  if (blue.empty() || green.empty() || !has_red_timing(grid)) return false;
  return median(red) > std::max(median(blue), median(green)) + LEAST_REDNESS;
}

/// How much darker than its color each module is, as soft bits. Nothing if both colors are flat.
///
/// The second plane is for a further layer that lightens the dark modules instead.
std::optional<Stack> darker_than_its_color(const qr::Layout& layout, Values gray, Values printed) {
  const int area = count_of(gray);
  std::vector<float> data(layout.data_modules.flat().begin(), layout.data_modules.flat().end());
  std::vector<float> dark(area);
  for (int i = 0; i < area; ++i) dark[i] = printed[i] > 0 ? data[i] : 0;
  const auto modules = static_cast<float>(layout.data_count);
  const float black = dot(gray, dark) / sum(dark);
  const float white = (dot(gray, data) - dot(gray, dark)) / (modules - sum(dark));
  Stack darker(2, layout.size);
  for (int i = 0; i < area; ++i) {
    darker[i] = (printed[i] > 0 ? black : white) - gray[i];
    data[i] *= std::abs(darker[i]);
  }
  const float spread = sum(data) / modules;
  if (!(spread > FAINT_SHADE * std::abs(white - black))) return std::nullopt;
  for (int i = 0; i < area; ++i) {
    darker[i] *= SHADE_LLR / spread;
    darker[area + i] = printed[i] > 0 ? -darker[i] : darker[i];
  }
  return darker;
}

/// Whether a plane of the shades, read as a layer, gives a block that is not one of `read`'s.
bool has_a_block(const SharedBlueprint& blueprint, const SharedStack& shades, const Layer& read) {
  std::vector<Layer> likely;
  for (int plane = 0; plane < shades->depth(); ++plane) {
    Layer layer(blueprint, shades, plane);
    if (layer.format_score() > LIKELY_FORMAT) likely.push_back(std::move(layer));
  }
  correct(likely, false, INFINITE);
  return std::ranges::any_of(
      likely, [&](const Layer& each) { return each.settled() && !each.repeats(read); });
}

bool has_hidden_layers(const SharedBlueprint& blueprint, std::span<const Layer> layers,
                       const Stack& printed, const Observation& observation) {
  if (layers.size() == HIQ_MOST_LAYERS) return false;
  if (layers.size() == 2) return !has_two_layer_colors(printed, observation.grid);
  if (layers.size() == 1) {
    auto darker = darker_than_its_color(blueprint->layout(), observation.seen.samples().plane(0),
                                        printed.flat());
    if (!darker) return false;
    if (has_a_block(blueprint, shared(std::move(*darker)), layers[0])) return true;
  }
  return winnings(*blueprint, printed, observation) > 1 / double{FALSE_ALARM};
}

}  // namespace

std::optional<Refusal> check_layer_count(const SharedBlueprint& blueprint,
                                         std::span<const Layer> layers, const Stack& printed,
                                         const Observation& observation) {
  if (has_twins(layers) && !has_pure_colors(printed, observation.grid)) {
    return Refusal{Refusal::Kind::missing_layers, "its layers cannot be told apart"};
  }
  if (has_hidden_layers(blueprint, layers, printed, observation)) {
    return Refusal{Refusal::Kind::missing_layers, "it has more layers than can be told apart"};
  }
  return std::nullopt;
}

}  // namespace hiq
