#include "scan/frames/fusion.hpp"

#include <algorithm>
#include <utility>

#include "generated/frames.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"

namespace hiq {
namespace {

using namespace constants::frames::fusion;

/// In proportion to the mean squared step between nearby modules. Blur, glare and a thumb lower it.
Floats contrast_of(const ModuleGrid& grid) {
  const int size = grid.size();
  Floats energy(size, size, LEAST_CONTRAST);
  for (int channel = 0; channel < 3; ++channel) {
    const float scale = 1 / squared(grid.white()[channel]);
    for (int y = 0; y < size; ++y) {
      const float* samples = &grid.samples().plane(channel)[y * size];
      const float* above = y > 0 ? samples - size : samples;
      float* __restrict row = energy.row(y);
      for (int x = 0; x < size; ++x) row[x] += scale * squared(samples[x] - above[x]);
      for (int x = 1; x < size; ++x) row[x] += scale * squared(samples[x] - samples[x - 1]);
    }
  }
  // The edge of a thumb has contrast too, so each module takes the least that is near it.
  const Floats near = window_sums<float>(energy, CONTRAST_SPAN, Border::mirror);
  return window_sums<float>(eroded(near, SPREAD_SPAN), SPREAD_SPAN, Border::mirror);
}

/// The mean of each module's four neighbors.
Stack around_of(const Stack& samples) {
  const int last = samples.size() - 1;
  Stack around(3, samples.size());
  for (int channel = 0; channel < 3; ++channel) {
    for (int y = 0; y <= last; ++y) {
      for (int x = 0; x <= last; ++x) {
        around.at(channel, y, x) = (samples.at(channel, std::max(y - 1, 0), x) +
                                    samples.at(channel, std::min(y + 1, last), x) +
                                    samples.at(channel, y, std::max(x - 1, 0)) +
                                    samples.at(channel, y, std::min(x + 1, last))) /
                                   4;
      }
    }
  }
  return around;
}

/// With less noise, more of the blur can be undone.
void sharpen(Stack& samples) {
  const Stack around = around_of(samples);
  const float blur = correlation(samples.plane(1), around.plane(1));
  const float amount = clamped(SHARPENING_PER_BLUR * blur, 0, MOST_SHARPENING);
  for (int i = 0, count = samples.count(); i < count; ++i)
    samples[i] = clamped(samples[i] + amount * (samples[i] - around[i]), 0, 1);
}

}  // namespace

ModuleGrid fuse(std::span<const ModuleGrid> grids, std::span<const float> trust) {
  Stack samples(3, grids[0].size());
  const int area = samples.area();
  Floats totals(samples.size(), samples.size());
  for (int frame = 0; frame < count_of(grids); ++frame) {
    Floats weights = contrast_of(grids[frame]);
    const float usual = median(weights.flat());
    for (float& weight : weights.flat())
      weight = trust[frame] * squared(std::min(weight / usual, FULL_CONTRAST));
    for (int i = 0; i < area; ++i) totals[i] += weights[i];
    for (int channel = 0; channel < 3; ++channel) {
      const float gain = grids[0].white()[channel] / grids[frame].white()[channel];
      const float* own = grids[frame].samples().plane(channel).data();
      float* __restrict sums = samples.plane(channel).data();
      for (int i = 0; i < area; ++i) sums[i] += gain * weights[i] * own[i];
    }
  }
  for (int channel = 0; channel < 3; ++channel) {
    for (int i = 0; i < area; ++i) samples.plane(channel)[i] /= totals[i];
  }
  sharpen(samples);
  return ModuleGrid(std::move(samples));
}

}  // namespace hiq
