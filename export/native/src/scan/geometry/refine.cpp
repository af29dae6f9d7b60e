#include "scan/geometry/refine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::refine;

/// The square cells that a symbol is divided into, counted row by row.
struct Cells {
  explicit Cells(int size) : count(std::min(size / CELL_MODULES, MOST_CELLS)), of_line(size) {
    const auto bound = [&](int cell) {
      return static_cast<int>(std::nearbyint(1.0 * cell * size / count));
    };
    std::vector<float> middles;
    for (int cell = 0; cell < count; ++cell) {
      std::fill(of_line.begin() + bound(cell), of_line.begin() + bound(cell + 1), cell);
      middles.push_back(static_cast<float>(bound(cell) + bound(cell + 1) - 1) / 2);
    }
    for (const float y : middles) {
      for (const float x : middles) places.push_back({x, y});
    }
    line_step = std::max(1, bound(1) / LINES_PER_CELL);
    edges = static_cast<float>(bound(1) * bound(1)) / static_cast<float>(line_step);
  }

  int count;                  // along each side
  std::vector<int> of_line;   // the cell that each row or column of modules is in
  std::vector<Point> places;  // of their middles
  int line_step;              // between the lines that are read
  float edges;                // module borders on those lines, in one cell
};

/// The squared slope in one cell, summed by its place within a module.
using Energy = std::array<float, TAPS>;

std::vector<Energy> energies_along(const Pyramid& pyramid, int level, const Warp& warp,
                                   const Cells& cells, int axis) {
  const int size = warp.size();
  const auto fine = evenly_spaced(-0.5F, 1.F / TAPS, size * TAPS + 1);
  const auto lines =
      evenly_spaced(0, static_cast<float>(cells.line_step), divide_up(size, cells.line_step));
  const Plane<Point> points =
      axis == 0 ? warp.lattice(fine, lines) : warp.lattice(lines, fine).transposed();
  std::vector<Energy> energies(cells.places.size());
  std::vector<float> slopes(fine.size() - 1);
  for (int line = 0; line < points.height(); ++line) {
    const auto [red, green, blue] = pyramid.sample({points.row(line), fine.size()}, level);
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      slopes[i] = squared(red[i + 1] - red[i]) + squared(green[i + 1] - green[i]) +
                  squared(blue[i + 1] - blue[i]);
    }
    const int band = cells.of_line[to_int(lines[line])];
    for (int module = 0; module < size; ++module) {
      const int cell = cells.of_line[module];
      Energy& energy = energies[axis == 0 ? band * cells.count + cell : cell * cells.count + band];
      for (int tap = 0; tap < TAPS; ++tap) energy[tap] += slopes[module * TAPS + tap];
    }
  }
  return energies;
}

/// Across and down for each cell: how far off the modules lie, and the deviation of that figure.
struct Shifts {
  std::vector<float> shifts;
  std::vector<float> deviations;
};

Shifts measure(const Pyramid& pyramid, int level, const Warp& warp, const Cells& cells) {
  std::array<Point, TAPS> phasors{};
  for (int tap = 0; tap < TAPS; ++tap) {
    const float angle = 2 * PI * (static_cast<float>(tap) + 0.5F) / TAPS;
    phasors[tap] = {std::cos(angle), std::sin(angle)};
  }
  const std::array energies{energies_along(pyramid, level, warp, cells, 0),
                            energies_along(pyramid, level, warp, cells, 1)};
  std::vector<Point> waves;
  std::vector<float> totals;
  for (std::size_t i = 0; i < 2 * cells.places.size(); ++i) {
    const Energy& energy = energies[i % 2][i / 2];
    Point& wave = waves.emplace_back();
    for (int tap = 0; tap < TAPS; ++tap) wave = wave + energy[tap] * phasors[tap];
    totals.push_back(sum(energy));
  }
  const float blank = BLANK_SHARE * median(totals) + 1e-3F;
  Shifts measured;
  for (int i = 0; i < count_of(waves); ++i) {
    const float strength = length(waves[i]) / (totals[i] + blank);
    measured.shifts.push_back(std::atan2(waves[i].y, waves[i].x) / (2 * PI));
    measured.deviations.push_back(LEAST_DEVIATION +
                                  DEVIATION / (strength * std::sqrt(cells.edges) + 1e-3F));
  }
  return measured;
}

void trust_surest(const Warp& warp, const Cells& cells, std::vector<bool>& trusted) {
  if (std::ranges::count(trusted, false) == 0) return;
  const std::vector<float> uncertainty = warp.uncertainty(cells.places);
  float surest = INFINITE;
  for (int i = 0; i < count_of(trusted); ++i)
    surest = trusted[i] ? surest : std::min(surest, uncertainty[i]);
  for (int i = 0; i < count_of(trusted); ++i) {
    if (uncertainty[i] <= std::max(SURE_ENOUGH, NEARLY_SUREST * surest)) trusted[i] = true;
  }
}

/// The warp through landmarks, with less trust in each that the others contradict.
Warp robust_warp(int size, Landmarks landmarks) {
  const std::vector<float> scores = Warp(size, landmarks).outlier_scores();
  for (int i = 0; i < count_of(landmarks); ++i) {
    landmarks[i].deviation = std::max(scores[i] / OUTLIER_SCORE, 1.F) * landmarks[i].deviation;
  }
  return {size, std::move(landmarks)};
}

}  // namespace

Warp refined(const Pyramid& pyramid, int level, Warp warp) {
  const Landmarks patterns = warp.landmarks();
  const Cells cells(warp.size());
  std::vector<bool> trusted(cells.places.size());
  for (int pass = 0; pass < MOST_PASSES; ++pass) {
    auto [shifts, deviations] = measure(pyramid, level, warp, cells);
    trust_surest(warp, cells, trusted);
    Landmarks landmarks = patterns;
    for (std::size_t i = 0; i < trusted.size(); ++i) {
      if (!trusted[i]) continue;
      const Point pixel = warp(cells.places[i] + Point{shifts[2 * i], shifts[2 * i + 1]});
      landmarks.push_back(
          {cells.places[i], pixel, {deviations[2 * i], deviations[2 * i + 1]}, WEIGHT});
    }
    warp = robust_warp(warp.size(), std::move(landmarks));
    for (float& shift : shifts) shift = std::abs(shift);
    if (std::ranges::count(trusted, false) == 0 && quantile(shifts, SETTLED_SHARE) < SETTLED_SHIFT)
      break;
  }
  return warp;
}

}  // namespace hiq
