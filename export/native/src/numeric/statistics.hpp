// Sums, quantiles, rankings and correlations.

#pragma once

#include <span>
#include <vector>

#include "numeric/plane.hpp"

namespace hiq {

using Values = std::span<const float>;

float sum(Values values);
float dot(Values first, Values second);
inline float mean(Values values) { return sum(values) / static_cast<float>(values.size()); }

/// Adds `weight` times each value to its total, once the value is clipped to `limit` either way.
void add_clipped(std::span<float> totals, Values values, float limit, float weight);

/// Interpolates between neighbors in rank. It is 0 if there are no values.
float quantile(Values values, float share);
inline float median(Values values) { return quantile(values, 0.5F); }

/// The value with as many below it as above it, or one more.
float upper_median(Values values);

/// The index of the first of the largest values.
int index_of_largest(Values values);

/// Indices from the least key to the greatest. Equal keys keep their order, and NaN comes last.
std::vector<int> ranking(Values keys);

/// The items, ordered by `ranking` of the key of each.
template <typename T, typename Key>
std::vector<T> sorted_by(std::vector<T> items, Key key) {
  std::vector<float> keys;
  keys.reserve(items.size());
  for (const T& item : items) keys.push_back(key(item));
  std::vector<T> result;
  result.reserve(items.size());
  for (const int index : ranking(keys)) result.push_back(std::move(items[index]));
  return result;
}

/// Centers the values and scales them to a length of 1.
void standardize(std::span<float> values);

/// Pearson's correlation.
float correlation(Values signal, Values pattern);

/// Patterns that many signals are correlated with.
class Templates {
 public:
  /// From a table with one column for each pattern.
  template <typename T, std::size_t Rows, std::size_t Columns>
  explicit Templates(const T (&table)[Rows][Columns]) : patterns_(Rows, Columns) {
    for (int column = 0; column < patterns_.height(); ++column) {
      for (int row = 0; row < patterns_.width(); ++row)
        patterns_.at(column, row) = table[row][column];
      standardize({patterns_.row(column), Rows});
    }
  }

  std::vector<float> correlations(Values signal) const;

 private:
  Floats patterns_;
};

/// Where, within half a step of `at`, the parabola through three values peaks.
float parabola_peak(float before, float at, float after);

}  // namespace hiq
