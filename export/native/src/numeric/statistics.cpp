#include "numeric/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "numeric/scalars.hpp"

namespace hiq {
namespace {

/// Several totals side by side, since a compiler may not reorder one to use vector instructions.
template <typename Term>
float total_of(int count, Term term) {
  constexpr int LANES = 8;
  std::array<float, LANES> totals{};
  int index = 0;
  for (; index + LANES <= count; index += LANES) {
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; ++lane) totals[lane] += term(index + lane);
  }
  float total = std::accumulate(totals.begin(), totals.end(), 0.F);
  for (; index < count; ++index) total += term(index);
  return total;
}

/// Sorting needs every pair of values to compare.
float comparable(float value) { return std::isnan(value) ? INFINITE : value; }

/// The value of a rank, and the next greater one.
std::pair<float, float> at_rank(Values values, int rank) {
  if (values.empty()) return {};
  std::vector<float> copy(values.size());
  std::ranges::transform(values, copy.begin(), comparable);
  const auto place = copy.begin() + rank;
  std::nth_element(copy.begin(), place, copy.end());
  return {*place, place + 1 == copy.end() ? *place : *std::min_element(place + 1, copy.end())};
}

}  // namespace

void add_clipped(std::span<float> totals, Values values, float limit, float weight) {
  for (int i = 0; i < count_of(totals); ++i)
    totals[i] += weight * clamped(values[i], -limit, limit);
}

float sum(Values values) {
  return total_of(count_of(values), [&](int i) { return values[i]; });
}

float dot(Values first, Values second) {
  return total_of(count_of(first), [&](int i) { return first[i] * second[i]; });
}

float quantile(Values values, float share) {
  const float rank = share * static_cast<float>(std::max(count_of(values) - 1, 0));
  const auto [below, above] = at_rank(values, to_int(rank));
  return below + (rank - std::floor(rank)) * (above - below);
}

float upper_median(Values values) { return at_rank(values, count_of(values) / 2).first; }

int index_of_largest(Values values) {
  return static_cast<int>(std::ranges::max_element(values) - values.begin());
}

std::vector<int> ranking(Values keys) {
  std::vector<std::pair<float, int>> pairs(keys.size());
  for (int i = 0; i < count_of(keys); ++i) pairs[i] = {comparable(keys[i]), i};
  std::sort(pairs.begin(), pairs.end());
  std::vector<int> order(keys.size());
  std::ranges::transform(pairs, order.begin(), &std::pair<float, int>::second);
  return order;
}

void standardize(std::span<float> values) {
  const float center = mean(values);
  for (float& value : values) value -= center;
  const float scale = 1 / (std::sqrt(dot(values, values)) + 1e-6F);
  for (float& value : values) value *= scale;
}

float correlation(Values signal, Values pattern) {
  const int count = count_of(signal);
  const auto a = [&, center = mean(signal)](int i) { return signal[i] - center; };
  const auto b = [&, center = mean(pattern)](int i) { return pattern[i] - center; };
  const auto norm = [&](auto values) {
    return std::sqrt(total_of(count, [&](int i) { return squared(values(i)); })) + 1e-6F;
  };
  return total_of(count, [&](int i) { return a(i) * b(i); }) / (norm(a) * norm(b));
}

std::vector<float> Templates::correlations(Values signal) const {
  std::vector<float> standard(signal.begin(), signal.end());
  standardize(standard);
  std::vector<float> result(patterns_.height());
  for (int i = 0; i < patterns_.height(); ++i) {
    result[i] = dot(standard, {patterns_.row(i), standard.size()});
  }
  return result;
}

float parabola_peak(float before, float at, float after) {
  const float rise = after - before;
  return rise / std::max(4 * at - 2 * (before + after), 2 * std::abs(rise) + 1e-9F);
}

}  // namespace hiq
