#include "scan/finding/triples.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/finding.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "scan/finding/sides.hpp"

namespace hiq {
namespace {

using namespace constants::finding::triples;
using constants::finding::sides::SCORE_COST;

/// The finder's axes, swapped and signed to follow `sides`, or replaced if they cannot.
Axes axes_along(const Finder& finder, const Axes& sides) {
  const Axes in_modules = finder.axes.inverse().after(sides);
  const float lengths[] = {length(in_modules.across), length(in_modules.down)};
  const auto rounded = [](Point way) {
    return Point{std::nearbyint(way.x), std::nearbyint(way.y)};
  };
  const Axes turn{rounded(in_modules.across / lengths[0]), rounded(in_modules.down / lengths[1])};
  const bool is_straight = dot(turn.across, turn.across) == 1 && dot(turn.down, turn.down) == 1 &&
                           dot(turn.across, turn.down) == 0;
  return is_straight ? finder.axes.after(turn)
                     : Axes{sides.across / lengths[0], sides.down / lengths[1]};
}

Triple upright(Triple triple) {
  const auto& [corner, right, down] = triple.finders;
  const Axes sides{right.center - corner.center, down.center - corner.center};
  for (Finder& finder : triple.finders) finder.axes = axes_along(finder, sides);
  return triple;
}

/// The best of the finders that `old` may have become, or null.
const Finder* successor(const Finder& old, const Finders& finders, float reach) {
  const Finder* best = nullptr;
  for (const Finder& each : finders) {
    const float growth = each.module_px() / old.module_px();
    const bool is_alike = growth > 1 / MOST_GROWTH && growth < MOST_GROWTH &&
                          length(each.center - old.center) < reach;
    if (is_alike && (best == nullptr || each.score > best->score)) best = &each;
  }
  return best;
}

}  // namespace

std::optional<Triple> carried_triple(const Triple& earlier, const Finders& finders) {
  const float side = length(earlier.finders[1].center - earlier.finders[0].center);
  Point shift;
  float best = 0;
  for (const Finder& old : earlier.finders) {
    const Finder* found = successor(old, finders, MOST_DRIFT * side);
    if (found == nullptr || found->score <= best) continue;
    best = found->score;
    shift = found->center - old.center;
  }
  if (best == 0) return std::nullopt;
  Triple triple{earlier.finders, false};
  for (Finder& finder : triple.finders) {
    finder = {finder.center + shift, finder.axes, finder.ink};
    if (const Finder* found = successor(finder, finders, MOST_STRAY * side)) finder = *found;
  }
  return upright(triple);
}

Ink Triple::ink() const { return std::min({finders[0].ink, finders[1].ink, finders[2].ink}); }
bool Triple::is_clear() const { return std::ranges::all_of(finders, &Finder::is_clear); }

float Triple::module_px() const {
  return std::min({finders[0].module_px(), finders[1].module_px(), finders[2].module_px()});
}

std::array<int, 3> Triple::sources() const {
  const auto [least, most] = std::minmax({finders[0].id, finders[1].id, finders[2].id});
  return {least, finders[0].id + finders[1].id + finders[2].id - least - most, most};
}

Triples::Triples(Finders finders, IsFree is_free)
    : finders_(std::move(finders)), is_free_(std::move(is_free)) {
  std::erase_if(finders_, [&](const Finder& each) { return !is_free_(each); });
}

Triples Triples::find(const Pyramid& pyramid, Finders finders, const IsFree& is_free) {
  Triples found(std::move(finders), is_free);
  Sides sides(pyramid, found.finders_, MOST_PARTNERS);
  for (int corner = 0; corner < count_of(found.finders_); ++corner) {
    const float own_cost = SCORE_COST * (1 - found.finders_[corner].score);
    for (Side& right : sides.from(corner)) {
      for (Side& down : sides.from(corner)) {
        if (cross(right.step, down.step) <= 0) continue;
        const float skew =
            std::abs(dot(right.step, down.step)) / (length(right.step) * length(down.step));
        const float cost = right.cost + down.cost + SKEW_COST * skew + own_cost +
                           RATIO_COST * std::abs(quick_log(right.length / down.length));
        if (!(skew < MOST_SKEW && cost < MOST_COST)) continue;
        const float timing = std::min(sides.timing(right, 0), sides.timing(down, 1));
        found.choices_.push_back({{corner, right.end, down.end}, cost, timing});
      }
    }
  }
  found.rank();
  return found;
}

Triples Triples::guess(const Pyramid& pyramid, Finders finders, const IsFree& is_free) {
  std::erase_if(finders, [](const Finder& each) { return !each.is_clear(); });
  Triples found(std::move(finders), is_free);
  const Finders clear = found.finders_;
  Sides sides(pyramid, clear, MOST_LONE_PARTNERS);
  for (int start = 0; start < count_of(clear); ++start) {
    const Finder& seen = clear[start];
    const auto guess_at = [&](Point center) {
      const int index = count_of(found.finders_);
      found.finders_.push_back({center, seen.axes, seen.ink, 0, -index});
      return index;
    };
    for (Side& side : sides.from(start)) {
      const auto add = [&](std::array<int, 3> indices, int hand) {
        found.choices_.push_back({indices, side.cost, sides.timing(side, hand)});
      };
      const Point across = clockwise_axes(seen)(turned(side.step));
      if (slant_of(side.step) < MOST_SIDE_SLANT) {
        // `seen` is taken for the corner. The missing finder may lie on either hand of the side.
        add({start, side.end, guess_at(seen.center + across)}, 0);
        add({start, guess_at(seen.center - across), side.end}, 1);
      } else if (slant_of(side.step) > LEAST_DIAGONAL_SLANT) {
        add({guess_at((seen.center + clear[side.end].center + across) / 2), start, side.end}, 0);
      }
    }
  }
  found.rank();
  return found;
}

void Triples::rank() {
  choices_ = sorted_by(std::move(choices_),
                       [](const Choice& each) { return each.cost - TIMING_CREDIT * each.timing; });
  choices_ = sorted_by(std::move(choices_),
                       [](const Choice& each) { return each.timing > TIMED_SCORE ? 0.F : 1.F; });
}

std::optional<Triple> Triples::next() {
  while (next_ < choices_.size()) {
    const auto [indices, cost, timing] = choices_[next_++];
    const Triple triple{{finders_[indices[0]], finders_[indices[1]], finders_[indices[2]]},
                        timing > TIMED_SCORE};
    const auto is_available = [&](const Finder& each) { return each.score == 0 || is_free_(each); };
    if (std::ranges::all_of(triple.finders, is_available)) return upright(triple);
  }
  return std::nullopt;
}

}  // namespace hiq
