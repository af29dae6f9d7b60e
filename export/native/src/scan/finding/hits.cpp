#include "scan/finding/hits.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "generated/finding.hpp"
#include "numeric/scalars.hpp"
#include "scan/finding/runs.hpp"

namespace hiq {
namespace {

using namespace constants::finding::candidates;

constexpr int SCALES = count_of(DIAGONAL_SCALES);
constexpr int STEPS = count_of(DIAGONAL_STEPS);

/// One row's vote for a core.
struct Vote {
  int column;
  int top;
  int shift;  // 0 if the column is the one through the row's middle
  int row;
  Point center;
  Point module_px;
  bool is_light;
};

void add_votes(const Bytes& binary, int row, const RowCrossing& across, int step,
               std::vector<Vote>& votes) {
  const float module = across.runs.module_px();
  // A speck in the core spoils the column through it, so the neatest hits get two more columns.
  const int columns = module > SPECK_MODULE_PX && across.runs.is_neat() ? 3 : 1;
  for (int shift = 0; shift < columns; ++shift) {
    const float offset = std::array{0.F, -module, module}[shift] + static_cast<float>(step - 1) / 2;
    const int wanted =
        std::clamp(static_cast<int>(across.runs.middle() + offset), 0, binary.width() - 1);
    const int column = wanted / step * step;
    if ((binary.at(row, column) == 0) != across.is_light) continue;
    const auto down = crossing_down(binary, row, column, MOST_SQUEEZE * module);
    if (!down || module >= MOST_SQUEEZE * down->module_px()) continue;
    votes.push_back({column,
                     down->core_start,
                     shift,
                     row,
                     {across.runs.middle(), down->middle()},
                     {module, down->module_px()},
                     across.is_light});
  }
}

struct Diagonal {
  int matches;      // at best, of six pixels, less the separators that a light finder lacks
  float log_scale;  // the mean of the scales that match so well
};

/// `slope` is 1 for the falling diagonal and -1 for the rising one.
Diagonal match_diagonal(const Bytes& binary, const Vote& vote, float slope) {
  std::array<int, SCALES> matches{};
  for (int step = 0; step < STEPS; ++step) {
    // The hollow of a letter looks like a light finder, but has no dark separator around it.
    const bool is_separator = step == 0 || step == STEPS - 1;
    if (is_separator && !vote.is_light) continue;
    const bool expects_dark = is_separator || (DIAGONAL_DARK[step - 1] != 0) != vote.is_light;
    for (int scale = 0; scale < SCALES; ++scale) {
      const float reach = DIAGONAL_STEPS[step][scale];
      const auto x = static_cast<int>(vote.center.x + reach * vote.module_px.x);
      const auto y = static_cast<int>(vote.center.y + slope * reach * vote.module_px.y);
      const bool is_dark = binary.at(std::clamp(y, 0, binary.height() - 1),
                                     std::clamp(x, 0, binary.width() - 1)) != 0;
      matches[scale] += (is_dark == expects_dark) - is_separator;
    }
  }
  const int best = std::ranges::max(matches);
  float product = 1;
  for (int scale = 0; scale < SCALES; ++scale)
    product *= matches[scale] == best ? DIAGONAL_SCALES[scale] : 1;
  return {best, quick_log(product) / static_cast<float>(std::ranges::count(matches, best))};
}

/// Axes that stretch one diagonal as far past the other as it was seen to reach.
Axes sheared(Point module_px, const Diagonal& falling, const Diagonal& rising) {
  const float slant = quick_tanh((falling.log_scale - rising.log_scale) / 2);
  // Rows and columns keep the lengths that were measured.
  const float scale = std::sqrt(1 + slant * slant) / (1 - slant * slant);
  return {scale * Point{module_px.x, slant * module_px.y},
          scale * Point{slant * module_px.x, module_px.y}};
}

}  // namespace

std::vector<Hit> find_hits(const Bytes& binary, const HitLimits& limits) {
  RowRuns runs(binary);
  std::vector<RowCrossing> crossings;
  std::vector<Vote> votes;
  for (int row = 0; row < binary.height(); row += limits.step) {
    crossings.clear();
    find_crossings(runs.edges(row), crossings);
    for (const RowCrossing& across : crossings) {
      const float module = across.runs.module_px();
      if (module >= limits.smallest_px && module <= limits.largest_px) {
        add_votes(binary, row, across, limits.step, votes);
      }
    }
  }
  std::ranges::sort(votes, {}, [](const Vote& each) {
    return std::tie(each.column, each.top, each.shift, each.row, each.center.x);
  });

  std::vector<Hit> hits;
  for (auto first = votes.begin(), last = first; first != votes.end(); first = last) {
    while (last != votes.end() && last->column == first->column && last->top == first->top) ++last;
    const float rows = static_cast<float>((last - first) * limits.step) / first->module_px.y;
    float support = std::min<float>(rows, MOST_ROW_SUPPORT);
    const Diagonal falling = match_diagonal(binary, *first, 1);
    support += static_cast<float>(falling.matches);
    if (support + count_of(DIAGONAL_DARK) < LEAST_SUPPORT) continue;
    const Diagonal rising = match_diagonal(binary, *first, -1);
    support += static_cast<float>(rising.matches);
    if (support < LEAST_SUPPORT) continue;
    hits.push_back(
        {first->center, sheared(first->module_px, falling, rising), first->is_light, support});
  }
  return hits;
}

}  // namespace hiq
