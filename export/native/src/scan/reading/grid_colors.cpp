#include "scan/reading/grid_colors.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "generated/reading.hpp"
#include "numeric/linear.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

/// The mean color of the fixed patterns' dark modules (1), or of their light ones (-1).
Color pattern_color(const qr::Layout& layout, const ModuleGrid& grid, int sign) {
  const Stack& samples = grid.samples();
  Color totals{};
  float count = 0;
  for (int i = 0, area = samples.area(); i < area; ++i) {
    if (layout.fixed_patterns[i] != sign) continue;
    for (int channel = 0; channel < 3; ++channel) totals[channel] += samples[channel * area + i];
    ++count;
  }
  for (float& total : totals) total /= count;
  return totals;
}

}  // namespace

float colorfulness(const ModuleGrid& grid) {
  const int size = grid.size();
  Floats steps((size + 1) / 2 * (size - 1), 3);
  for (int channel = 0; channel < 3; ++channel) {
    float* out = steps.row(channel);
    for (int y = 0; y < size; y += 2, out += size - 1) {
      const float* row = &grid.samples().plane(channel)[y * size];
      for (int x = 0; x < size - 1; ++x) out[x] = row[x + 1] - row[x];
    }
  }
  const auto of = [&](int channel) { return Values(steps.row(channel), steps.width()); };
  Matrix moments(3, 3);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) moments.at(i, j) = moments.at(j, i) = dot(of(i), of(j));
  }
  const std::vector<Eigenvector> axes = eigenvectors(std::move(moments));
  return static_cast<float>(axes[1].value / (axes[2].value + 1e-9));
}

bool has_red_timing(const ModuleGrid& grid) {
  Color color{};
  for (int channel = 0; channel < 3; ++channel) {
    std::vector<float> timing;
    for (int along = 8; along < grid.size() - 8; along += 2) {
      timing.push_back(grid.samples().at(channel, 6, along));
      timing.push_back(grid.samples().at(channel, along, 6));
    }
    color[channel] = upper_median(timing) / grid.white()[channel];
  }
  const auto [red, green, blue] = color;
  return red > std::max(green, blue) + constants::reading::hidden_layers::LEAST_REDNESS;
}

ModuleGrid as_positive(const qr::Layout& layout, const ModuleGrid& grid) {
  if (sum(pattern_color(layout, grid, 1)) <= sum(grid.white())) return grid;
  Stack samples = grid.samples();
  for (int channel = 0; channel < 3; ++channel) {
    const float lit =
        quantile(samples.plane(channel), constants::reading::hypothesis::LIT_QUANTILE);
    for (float& value : samples.plane(channel)) value = std::max(1 - value / (lit + 1e-6F), 0.F);
  }
  return ModuleGrid(std::move(samples));
}

ModuleGrid as_gray(const qr::Layout& layout, const ModuleGrid& grid) {
  const Color dark = pattern_color(layout, grid, 1);
  const Color light = pattern_color(layout, grid, -1);
  float contrast = 1e-6F;
  for (int channel = 0; channel < 3; ++channel)
    contrast += std::abs(light[channel] - dark[channel]);
  Stack samples(3, grid.size());
  const std::span<float> gray = samples.plane(0);
  for (int channel = 0; channel < 3; ++channel) {
    const float weight = (light[channel] - dark[channel]) / contrast;
    const float offset = std::max(-weight, 0.F);
    const Values values = grid.samples().plane(channel);
    for (int i = 0; i < count_of(gray); ++i) gray[i] += weight * values[i] + offset;
  }
  for (int channel = 1; channel < 3; ++channel)
    std::ranges::copy(gray, samples.plane(channel).begin());
  return ModuleGrid(std::move(samples));
}

}  // namespace hiq
