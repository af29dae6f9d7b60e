#include "scan/finding/candidates.hpp"

#include <algorithm>
#include <utility>

#include "generated/finding.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"
#include "scan/finding/binarize.hpp"
#include "scan/finding/hits.hpp"

namespace hiq {
namespace {

using namespace constants::finding::candidates;

/// One way to binarize a level, and the largest module that it suits.
struct Binarization {
  int ink;
  int window_px;
  float largest_px;

  bool operator==(const Binarization&) const = default;
};

constexpr Binarization NARROW{NARROW_INK, NARROW_WINDOW_PX, NARROW_LARGEST_PX};
constexpr Binarization MIDDLE{MIDDLE_INK, MIDDLE_WINDOW_PX, MIDDLE_LARGEST_PX};
constexpr Binarization WIDE{WIDE_INK, WIDE_WINDOW_PX, WIDE_LARGEST_PX};
constexpr Binarization GROWN{GROWN_INK, GROWN_WINDOW_PX, GROWN_LARGEST_PX};

struct View {
  int level;
  Binarization binarization;
};

Bytes binarized(const Image& image, const Box& box, const Binarization& way) {
  if (way == WIDE) return binarize(image.gray(box), way.window_px);
  if (way == MIDDLE) return binarize(image.rgb(box), way.window_px);
  if (way == GROWN) return binarize(eroded(image.darkest_channel(box), 3), way.window_px);
  return binarize(image.darkest_channel(box), way.window_px);
}

Candidates by_support(Candidates candidates) {
  return sorted_by(std::move(candidates), [](const Candidate& each) { return -each.support; });
}

void append(Candidates& candidates, const Candidates& more) {
  candidates.insert(candidates.end(), more.begin(), more.end());
}

bool is_sure(const Candidate& candidate) { return candidate.support >= SURE_SUPPORT; }
int count_sure(const Candidates& all) {
  return static_cast<int>(std::ranges::count_if(all, is_sure));
}

Candidates search_view(const Pyramid& pyramid, Regions& regions, const View& view) {
  const auto& [level, way] = view;
  const Image& image = pyramid.level(level);
  const int sparsest = level > 0 && way == MIDDLE ? LONGEST_QUICK_STEP : LONGEST_STEP;
  const HitLimits limits{std::min(1 + image.pixels() / PIXELS_PER_STEP, sparsest),
                         level > 0 ? SMALLEST_MODULE_PX : 0, way.largest_px};
  const auto scale = static_cast<float>(1 << level);
  Candidates found;
  for (const Box& box : regions.boxes(level)) {
    const Point corner{static_cast<float>(box.left), static_cast<float>(box.top)};
    for (const Hit& hit : find_hits(binarized(image, box, way), limits)) {
      const Finder finder{.center = scale * (hit.center + corner) - Point{0.5F, 0.5F},
                          .axes = {scale * hit.axes.across, scale * hit.axes.down},
                          .ink = hit.is_light ? Ink::lighter : static_cast<Ink>(way.ink)};
      if (regions.is_free(finder.center)) found.push_back({finder, hit.support, 0});
    }
  }
  // Each view has its own count, so that noise in one crowds out no other.
  found = by_support(std::move(found));
  int excess = -CANDIDATES_PER_VIEW - image.pixels() / PIXELS_PER_EXTRA_CANDIDATE;
  for (Candidate& each : found) each.excess = excess += !is_sure(each);
  return found;
}

Candidates search(const Pyramid& pyramid, Regions& regions, const std::vector<View>& views) {
  Candidates found;
  for (const View& view : views) {
    if (view.level < pyramid.level_count()) append(found, search_view(pyramid, regions, view));
  }
  return by_support(std::move(found));
}

std::vector<View> views_from(int first_level, const Pyramid& pyramid, const Binarization& way) {
  std::vector<View> views;
  for (int level = first_level; level < pyramid.level_count(); ++level)
    views.push_back({level, way});
  return views;
}

}  // namespace

Candidates CandidateSearch::quick() {
  Candidates found = search(pyramid_, regions_, views_from(2, pyramid_, MIDDLE));
  int first = count_sure(found);
  is_level_1_left_ = first >= 3;  // it can wait until a large symbol is out of the way
  if (!is_level_1_left_) {
    Candidates finer = search(pyramid_, regions_, {{1, MIDDLE}});
    append(finer, found);
    found = by_support(std::move(finer));
    first = std::min(count_sure(found) + LIKELY_CANDIDATES, count_of(found));
  }
  left_.assign(found.begin() + first, found.end());
  found.resize(first);
  return found;
}

Candidates CandidateSearch::rest() {
  std::vector<View> views;
  if (is_level_1_left_) views.push_back({1, MIDDLE});
  views.push_back({0, NARROW});
  for (int level = 1; level < pyramid_.level_count(); level += 2) views.push_back({level, WIDE});
  if (first_affordable_level(pyramid_) == 0) views.insert(views.end(), {{0, MIDDLE}, {0, WIDE}});
  Candidates found = search(pyramid_, regions_, views);
  for (const Candidate& each : left_) {
    if (regions_.is_free(each.finder.center)) found.push_back(each);
  }
  return found;
}

Candidates find_broken_candidates(const Pyramid& pyramid, Regions& regions) {
  return search(pyramid, regions, views_from(first_affordable_level(pyramid), pyramid, GROWN));
}

Candidates find_small_candidates(const Pyramid& pyramid, Regions& regions) {
  Candidates found = search(pyramid, regions, {{0, NARROW}});
  std::erase_if(found, [](const Candidate& each) { return each.finder.ink == Ink::lighter; });
  return found;
}

int first_affordable_level(const Pyramid& pyramid) {
  return pyramid.level(0).pixels() > LARGE_IMAGE_PIXELS ? 1 : 0;
}

}  // namespace hiq
