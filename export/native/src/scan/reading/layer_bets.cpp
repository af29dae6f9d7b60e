#include "scan/reading/layer_bets.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "generated/qr.hpp"
#include "generated/reading.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "scan/reading/shades.hpp"

namespace hiq {
namespace {

using namespace constants::reading::hidden_layers;
using constants::qr::info_bits::FORMAT_BITS;

/// The top left corner of a plane, which is all that the test looks at.
template <typename T>
Floats window_of(std::span<const T> plane, int size) {
  const int side = std::min(SIDE, size);
  Floats window(side, side);
  for (int y = 0; y < side; ++y) std::copy_n(&plane[y * size], side, window.row(y));
  return window;
}

std::vector<float> magnitudes(std::vector<float> values) {
  for (float& value : values) value = std::abs(value);
  return values;
}

/// A module that any layer must have, by its flat index in the window.
struct KnownModule {
  int index;
  bool is_dark;    // in a timing pattern
  int format_bit;  // or -1 in a timing pattern

  bool is_dark_in(int format) const {
    return format_bit < 0 ? is_dark : FORMAT_BITS[format][format_bit] != 0;
  }
};

/// The modules to bet on, and those that set the odds.
class Bets {
 public:
  /// Each of the `groups` of modules has its own odds.
  Bets(Blueprint& blueprint, shades::Planes groups, const Floats& data);

  bool has_odds() const;
  /// The mean size of the shades on the known modules.
  float known_depth(const Floats& shade) const;
  /// The median size of the data's shades, in the group where that is largest.
  float data_depth(const Floats& shade) const;
  /// How much shades vary where no layer has ink.
  float noise(const Floats& shade) const;
  /// The outcome of bets of `share` of the full size.
  double won(const Floats& shade, float share) const;

 private:
  Floats fair_bets(const Floats& shade, float share) const;

  shades::Planes groups_;
  shades::Planes data_;  // of each group
  std::vector<KnownModule> known_;
  std::vector<int> light_;       // the light modules in and around the finders
  std::vector<int> separators_;  // the outer ones of those
};

Bets::Bets(Blueprint& blueprint, shades::Planes groups, const Floats& data)
    : groups_(std::move(groups)) {
  for (const Floats& group : groups_) data_.push_back(shades::product(group, data));
  const qr::Layout& layout = blueprint.layout();
  const int side = data.width();
  const auto is_inside = [&](qr::Module module) {
    return module.row < side && module.column < side;
  };
  const auto index_of = [&](qr::Module module) { return module.row * side + module.column; };
  const Bytes& colors = blueprint.pattern_colors(3);
  for (int along = 8; along < std::min(side, layout.size - 8); ++along) {
    for (const qr::Module module : {qr::Module{6, along}, qr::Module{along, 6}}) {
      if (colors.at(module.row, module.column) != 0) continue;
      known_.push_back(
          {index_of(module), layout.fixed_patterns.at(module.row, module.column) > 0, -1});
    }
  }
  for (const auto& copy : qr::format_positions(layout.version)) {
    for (int bit = 0; bit < count_of(copy); ++bit) {
      if (is_inside(copy[bit])) known_.push_back({index_of(copy[bit]), false, bit});
    }
  }
  for (const qr::Module module : qr::finder_light_modules(layout.version)) {
    if (!is_inside(module)) continue;
    light_.push_back(index_of(module));
    if (qr::finder_ring(layout.version, module) == 4) separators_.push_back(index_of(module));
  }
}

bool Bets::has_odds() const {
  return std::ranges::all_of(data_, [](const Floats& data) { return sum(data.flat()) > 0; });
}

float Bets::known_depth(const Floats& shade) const {
  float total = 0;
  for (const KnownModule& module : known_) total += std::abs(shade[module.index]);
  return total / static_cast<float>(known_.size());
}

float Bets::data_depth(const Floats& shade) const {
  float depth = 0;
  for (const Floats& data : data_)
    depth = std::max(depth, median(magnitudes(shades::selected(shade, data))));
  return depth;
}

float Bets::noise(const Floats& shade) const {
  float total = 0;
  for (int i = 1; i < count_of(light_); ++i)
    total += std::abs(shade[light_[i]] - shade[light_[i - 1]]);
  return total / static_cast<float>(2 * (count_of(light_) - 1));
}

/// What a bet on a further dark layer gains on each module: on average, 0 over its group's data.
Floats Bets::fair_bets(const Floats& shade, float share) const {
  Floats bets(shade.width(), shade.height());
  for (int group = 0; group < count_of(groups_); ++group) {
    const float usual = mean(magnitudes(shades::selected(shade, data_[group])));
    const float full = std::max(WEAKEST_LAYER, FULL_GAIN_SHARE * usual);
    Floats gains = shade;
    for (float& gain : gains.flat()) gain = clamped(gain / full, -1, 1);
    const float center = mean(shades::selected(gains, data_[group]));
    const float size = std::min(share, 1.F) * LARGEST_BET / (1 + std::abs(center));
    for (int i = 0; i < bets.count(); ++i)
      bets[i] += groups_[group][i] * size * (gains[i] - center);
  }
  return bets;
}

double Bets::won(const Floats& shade, float share) const {
  const Floats bets = fair_bets(shade, share);
  // In gray, a further layer darkens white, but may lighten a dark color, or darken it.
  const std::vector<float> ways =
      groups_.size() > 1 ? std::vector<float>{1, -1, 0} : std::vector<float>{1};
  double total = 0;
  for (const float way : ways) {
    for (int format = 0; format < count_of(FORMAT_BITS); ++format) {
      double stake = 1;
      for (const KnownModule& module : known_) {
        const float bet = bets[module.index] * (groups_[0][module.index] > 0 ? way : 1);
        stake *= 1 + (module.is_dark_in(format) ? bet : -bet);
      }
      total += stake;
    }
  }
  // Half the stake stays off the separators, where a scanner may have clipped every shade.
  double on_separators = 1;
  for (const int module : separators_) on_separators *= 1 - bets[module];
  return total / (count_of(ways) * count_of(FORMAT_BITS)) * (1 + on_separators) / 2;
}

/// The window of a symbol that has been read.
struct Window {
  shades::Planes samples;
  shades::Planes inks;
  Floats undamaged;  // where every soft bit agrees with the decoded one
  Floats data;       // the undamaged data modules
};

Window window_of(const qr::Layout& layout, const Stack& printed, const Observation& observation) {
  Window window;
  window.data = window_of(layout.data_modules.flat(), layout.size);
  window.undamaged = Floats(window.data.width(), window.data.height(), 1);
  for (int layer = 0; layer < printed.depth(); ++layer) {
    window.samples.push_back(window_of(observation.seen.samples().plane(layer), layout.size));
    Floats ink = window_of(printed.plane(layer), layout.size);
    const Floats llr = window_of(observation.llr->plane(layer), layout.size);
    for (int i = 0; i < ink.count(); ++i) {
      window.undamaged[i] *= (ink[i] > 0) == (llr[i] > 0) ? 1.F : 0.F;
      ink[i] = ink[i] > 0 ? 1 : 0;
    }
    window.inks.push_back(std::move(ink));
  }
  window.data = shades::product(window.data, window.undamaged);
  return window;
}

double winnings_in_color(Blueprint& blueprint, const Window& window) {
  const auto& [samples, inks, undamaged, data] = window;
  const Bets bets(blueprint, {Floats(data.width(), data.height(), 1)}, data);
  if (!bets.has_odds()) return 0;
  const Floats shade =
      shades::unexplained(shades::evenly_lit(samples, inks, undamaged), inks, data);
  // In the data of a repeated payload, a fourth layer can follow from the others.
  return bets.known_depth(shade) - bets.noise(shade) > WEAKEST_LAYER ? bets.won(shade, 1) : 0;
}

double winnings_in_gray(Blueprint& blueprint, const Window& window) {
  const auto& [samples, inks, undamaged, data] = window;
  const Floats& dark = inks[0];
  const Bets bets(blueprint, {dark, shades::opposite(dark)}, data);
  if (!bets.has_odds()) return 0;
  const Floats tinted =
      shades::unexplained({shades::without_bleed(samples[0], dark, undamaged)}, inks, data);
  const Floats shade = shades::without_tints(tinted, dark, data);
  const float depth = bets.data_depth(shade) - bets.noise(tinted);
  const float share = (depth - FAINT_SHADE) / (PLAIN_SHADE - FAINT_SHADE);
  if (share <= 1) return share > 0 ? bets.won(shade, share) : 0;
  // Deep shades mislead the fit of the bleed, so half the stake goes on the samples as they are.
  const Floats unfitted =
      shades::without_tints(shades::unexplained(samples, inks, data), dark, data);
  return (bets.won(shade, 1) + bets.won(unfitted, share - 1)) / 2;
}

}  // namespace

double winnings(Blueprint& blueprint, const Stack& printed, const Observation& observation) {
  const Window window = window_of(blueprint.layout(), printed, observation);
  return printed.depth() == 1 ? winnings_in_gray(blueprint, window)
                              : winnings_in_color(blueprint, window);
}

}  // namespace hiq
