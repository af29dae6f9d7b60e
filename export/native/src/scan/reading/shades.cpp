#include "scan/reading/shades.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "generated/reading.hpp"
#include "numeric/linear.hpp"
#include "numeric/points.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"

namespace hiq::shades {
namespace {

using namespace constants::reading::shades;

Floats sums(const Floats& plane, int span) { return window_sums<float>(plane, span, Border::zero); }

float at_or_zero(const Floats& plane, int y, int x) {
  return y < 0 || x < 0 || y >= plane.height() || x >= plane.width() ? 0 : plane.at(y, x);
}

std::vector<int> color_indices(const Planes& inks) {
  std::vector<int> colors(inks[0].count());
  for (const Floats& ink : inks) {
    for (int i = 0; i < ink.count(); ++i) colors[i] = 2 * colors[i] + static_cast<int>(ink[i]);
  }
  return colors;
}

/// What a module's sample is fitted to: its color, and for each ink the neighbors that have it.
Planes terms_of(const Planes& inks) {
  const int size = inks[0].width();
  Planes terms(1U << inks.size(), Floats(size, size));
  const std::vector<int> colors = color_indices(inks);
  for (int i = 0; i < count_of(colors); ++i) terms[colors[i]][i] = 1;
  for (const Floats& ink : inks) {
    Floats sides(size, size);
    for (int y = 0; y < size; ++y) {
      for (int x = 0; x < size; ++x) {
        sides.at(y, x) = at_or_zero(ink, y - 1, x) + at_or_zero(ink, y + 1, x) +
                         at_or_zero(ink, y, x - 1) + at_or_zero(ink, y, x + 1);
      }
    }
    terms.push_back(product(sides, ink));
    terms.push_back(std::move(sides));
    terms.push_back(sums(ink, 3));
  }
  return terms;
}

float contrast_of(const Planes& samples, const Planes& inks) {
  std::array<float, 2> totals{};  // of light modules, and of dark ones
  std::array<float, 2> counts{};
  for (int layer = 0; layer < count_of(inks); ++layer) {
    const float dark = dot(samples[layer].flat(), inks[layer].flat());
    const float count = sum(inks[layer].flat());
    totals = {totals[0] + sum(samples[layer].flat()) - dark, totals[1] + dark};
    counts = {counts[0] + static_cast<float>(inks[layer].count()) - count, counts[1] + count};
  }
  return std::max(LEAST_CONTRAST, totals[0] / counts[0] - totals[1] / counts[1]);
}

/// The differences from a module to the one above, and to the one below.
Point steps_at(const Floats& plane, int y, int x) {
  return {at_or_zero(plane, y - 1, x) - plane.at(y, x),
          at_or_zero(plane, y + 1, x) - plane.at(y, x)};
}

/// Each row with its shares of those two steps added.
Floats with_bleed(const Floats& ink, std::span<const Point> shares) {
  Floats bled = ink;
  for (int y = 0; y < ink.height(); ++y) {
    for (int x = 0; x < ink.width(); ++x) bled.at(y, x) += dot(shares[y], steps_at(ink, y, x));
  }
  return bled;
}

/// The shares of one row that bring `ink` nearest to `darkness`.
Point fit_bleed(const Floats& ink, const Floats& darkness, const Floats& fitted, int y) {
  Axes gram{{BLEED_RIDGE, 0}, {0, BLEED_RIDGE}};
  Point moments;
  for (int x = 0; x < ink.width(); ++x) {
    const Point steps = fitted.at(y, x) * steps_at(ink, y, x);
    gram = {gram.across + steps.x * steps, gram.down + steps.y * steps};
    moments = moments + (darkness.at(y, x) - ink.at(y, x)) * steps;
  }
  const Point shares = gram.inverse()(moments);
  return {std::max(0.F, shares.x), std::max(0.F, shares.y)};
}

}  // namespace

Floats opposite(Floats mask) {
  for (float& value : mask.flat()) value = 1 - value;
  return mask;
}

Floats product(Floats first, const Floats& second) {
  combine_into(first.row(0), second.row(0), first.count(), [](float a, float b) { return a * b; });
  return first;
}

std::vector<float> selected(const Floats& values, const Floats& mask) {
  std::vector<float> chosen(values.count());
  int count = 0;
  for (int i = 0; i < values.count(); ++i) {
    chosen[count] = values[i];
    count += static_cast<int>(mask[i]);
  }
  chosen.resize(count);
  return chosen;
}

Floats unexplained(const Planes& samples, const Planes& inks, const Floats& data) {
  const Planes terms = terms_of(inks);
  const int count = count_of(terms);
  Matrix gram(count, count);
  std::vector<std::vector<double>> moments(samples.size());
  for (int i = 0; i < count; ++i) {
    const Floats fitted = product(terms[i], data);
    for (int j = 0; j <= i; ++j) gram.at(i, j) = dot(fitted.flat(), terms[j].flat());
    gram.at(i, i) += RIDGE;
    for (int layer = 0; layer < count_of(samples); ++layer) {
      moments[layer].push_back(dot(fitted.flat(), samples[layer].flat()));
    }
  }
  const Cholesky fit(std::move(gram));
  const float scale = 1 / (contrast_of(samples, inks) * static_cast<float>(inks.size()));
  Floats shades(data.width(), data.height());
  for (int layer = 0; layer < count_of(samples); ++layer) {
    const std::vector<double> weights = fit.solve(moments[layer]);
    Floats rest = samples[layer];
    for (int i = 0; i < count; ++i) {
      const auto weight = static_cast<float>(weights[i]);
      combine_into(rest.row(0), terms[i].row(0), rest.count(),
                   [weight](float value, float term) { return value - weight * term; });
    }
    for (int i = 0; i < rest.count(); ++i) shades[i] += scale * rest[i] * (2 * inks[layer][i] - 1);
  }
  return shades;
}

Planes evenly_lit(Planes samples, const Planes& inks, const Floats& data) {
  const std::vector<int> colors = color_indices(inks);
  std::vector<float> totals(1U << inks.size());
  std::vector<float> counts(totals.size(), 1e-6F);
  Floats brightness(data.width(), data.height());
  for (int i = 0; i < data.count(); ++i) {
    for (const Floats& plane : samples) brightness[i] += plane[i] * data[i];
    totals[colors[i]] += brightness[i];
    counts[colors[i]] += data[i];
  }
  Floats usual = data;
  for (int i = 0; i < data.count(); ++i) usual[i] *= totals[colors[i]] / counts[colors[i]];
  Floats gains = sums(usual, LIGHT_SPAN);
  const Floats seen = sums(brightness, LIGHT_SPAN);
  for (int i = 0; i < data.count(); ++i) gains[i] = (gains[i] + 1e-3F) / (seen[i] + 1e-3F);
  for (Floats& plane : samples) plane = product(std::move(plane), gains);
  return samples;
}

Floats without_tints(Floats shades, const Floats& dark, const Floats& data) {
  for (const Floats& color : {dark, opposite(dark)}) {
    const Floats counted = product(color, data);
    const Floats own = product(shades, counted);
    const Floats totals = sums(own, TINT_SPAN);
    const Floats counts = sums(counted, TINT_SPAN);
    for (int i = 0; i < shades.count(); ++i) {
      shades[i] -= color[i] * (totals[i] - own[i]) / (counts[i] - counted[i] + TINT_PRIOR);
    }
  }
  return shades;
}

Floats without_bleed(Floats gray, Floats ink, Floats fitted) {
  float white = quantile(gray.flat(), 1 - EXTREME_SHARE);
  float contrast = std::max(LEAST_CONTRAST, white - quantile(gray.flat(), EXTREME_SHARE));
  std::vector<Point> shares(gray.height());
  Floats bled;
  // Rows and columns are fitted in turn, each time with the planes transposed.
  for (int round = 0; round < 2 * BLEED_ROUNDS; ++round) {
    const Floats across = with_bleed(ink.transposed(), shares).transposed();
    Floats darkness = gray;
    for (float& value : darkness.flat()) value = (white - value) / contrast;
    for (int y = 0; y < gray.height(); ++y) shares[y] = fit_bleed(across, darkness, fitted, y);
    bled = with_bleed(across, shares);
    std::vector<float> inked = selected(bled, fitted);
    const std::vector<float> seen = selected(gray, fitted);
    const float mean_ink = mean(inked);
    for (float& value : inked) value -= mean_ink;
    contrast = std::max(LEAST_CONTRAST, -dot(inked, seen) / dot(inked, inked));
    white = mean(seen) + contrast * mean_ink;
    for (Floats* plane : {&gray, &ink, &fitted, &bled}) *plane = plane->transposed();
  }
  for (int i = 0; i < gray.count(); ++i) gray[i] += contrast * (bled[i] - ink[i]);
  return gray;
}

}  // namespace hiq::shades
