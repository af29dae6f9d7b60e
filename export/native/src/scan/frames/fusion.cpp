#include "scan/frames/fusion.hpp"

#include <algorithm>
#include <utility>

#include "generated/frames.hpp"
#include "numeric/scalars.hpp"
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

/// With less noise, more of the blur can be undone.
void sharpen(const Floats& mean, std::span<float> samples) {
  const int size = mean.width();
  for (int y = 0; y < size; ++y) {
    const float* above = mean.row(std::max(y - 1, 0));
    const float* below = mean.row(std::min(y + 1, size - 1));
    const float* row = mean.row(y);
    for (int x = 0; x < size; ++x) {
      const float around =
          (above[x] + below[x] + row[std::max(x - 1, 0)] + row[std::min(x + 1, size - 1)]) / 4;
      samples[y * size + x] = clamped(row[x] + SHARPENING * (row[x] - around), 0, 1);
    }
  }
}

}  // namespace

ModuleGrid fuse(std::span<const ModuleGrid> grids, std::span<const float> trust) {
  Stack samples(3, grids[0].size());
  const int area = samples.area();
  Floats totals(samples.size(), samples.size());
  for (int frame = 0; frame < count_of(grids); ++frame) {
    Floats weights = contrast_of(grids[frame]);
    for (float& weight : weights.flat()) weight *= trust[frame] * weight;
    for (int i = 0; i < area; ++i) totals[i] += weights[i];
    for (int channel = 0; channel < 3; ++channel) {
      const float gain = grids[0].white()[channel] / grids[frame].white()[channel];
      const float* own = grids[frame].samples().plane(channel).data();
      float* __restrict sums = samples.plane(channel).data();
      for (int i = 0; i < area; ++i) sums[i] += gain * weights[i] * own[i];
    }
  }
  for (int channel = 0; channel < 3; ++channel) {
    Floats mean = totals;
    for (int i = 0; i < area; ++i) mean[i] = samples.plane(channel)[i] / totals[i];
    sharpen(mean, samples.plane(channel));
  }
  return ModuleGrid(std::move(samples));
}

}  // namespace hiq
