#include "symbol/dense/ldpc.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "numeric/plane.hpp"
#include "numeric/scalars.hpp"
#include "symbol/dense/scramble.hpp"

namespace hiq::dense {
namespace {

using namespace constants::dense::ldpc;

struct Placed {
  int row;
  int shift;
};

/// The differences between the shifts of two rows that groups have used. A repeat is a 4-cycle.
class Differences {
 public:
  /// It begins with those of the parity bits.
  explicit Differences(int period) : period_(period) {
    taken_[0][ROWS - 1].push_back(period - 1);
    for (int row = 0; row + 1 < ROWS; ++row) taken_[row][row + 1].push_back(0);
  }

  /// Places an edge in `row` at the shift, from `start` on, that closes the fewest 4-cycles.
  int place(int row, int start, const std::vector<Placed>& above) {
    int best = start;
    int fewest = cycles({row, start}, above);
    for (int step = 1; step < SHIFTS_TRIED && fewest > 0; ++step) {
      const int shift = (start + step) % period_;
      if (const int count = cycles({row, shift}, above); count < fewest) {
        best = shift;
        fewest = count;
      }
    }
    for (const Placed upper : above) taken_[upper.row][row].push_back(between(upper, {row, best}));
    return best;
  }

 private:
  int between(Placed upper, Placed lower) const {
    return (lower.shift - upper.shift + period_) % period_;
  }

  int cycles(Placed edge, const std::vector<Placed>& above) const {
    int count = 0;
    for (const Placed upper : above) {
      const int difference = between(upper, edge);
      count += static_cast<int>(std::ranges::count(taken_[upper.row][edge.row], difference));
      // Checks in the same column are few parity bits apart, which makes light codewords.
      count += difference == 0;
    }
    return count;
  }

  int period_;
  std::array<std::array<std::vector<int>, ROWS>, ROWS> taken_;
};

int degree_of(int group, int percent) {
  if (group % HEAVY_EVERY == 0) return HEAVY_DEGREE;
  return percent < HIGH_RATE ? DEGREE : HIGH_RATE_DEGREE;
}

}  // namespace

int LdpcCode::period() const {
  return std::max(LEAST_PERIOD, length * (100 - percent) / (100 * ROWS));
}

int LdpcCode::groups() const { return divide_up(data_bits(), period()); }

std::array<std::vector<Edge>, ROWS> LdpcCode::rows() const {
  std::array<std::vector<Edge>, ROWS> edges;
  Differences differences(period());
  for (int group = 0; group < groups(); ++group) {
    const auto draw = [&](int index) { return word(0, 2 * ROWS * group + index); };
    const auto load = [&](int row) { return std::tuple(edges[row].size(), draw(row), row); };
    std::array<int, ROWS> emptiest{};
    std::iota(emptiest.begin(), emptiest.end(), 0);
    std::ranges::sort(emptiest, {}, load);
    const auto chosen = std::span(emptiest).first(degree_of(group, percent));
    std::ranges::sort(chosen);
    std::vector<Placed> above;
    for (const int row : chosen) {
      const int shift =
          differences.place(row, static_cast<int>(draw(ROWS + row) % period()), above);
      above.push_back({row, shift});
      edges[row].push_back({group, shift});
    }
  }
  return edges;
}

}  // namespace hiq::dense
