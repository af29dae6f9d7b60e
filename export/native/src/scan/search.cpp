#include "scan/search.hpp"

#include <algorithm>
#include <utility>

#include "generated/scan.hpp"
#include "numeric/polygons.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::scan::search;
using SharedPlace = Places::value_type;

bool is_worth_effort(const Place& place) {
  return !place.attempt().finished() && (place.rank() >= WORTH_EFFORT || place.certain());
}

bool repeats(const Place& place, const Place& earlier) {
  const Location& ours = place.location();
  const Location& theirs = earlier.location();
  return ours.version() == theirs.version() && ours.evidence <= theirs.evidence;
}

bool overlap(const Place& first, const Place& second) {
  const Quad& a = first.location().outline;
  const Quad& b = second.location().outline;
  return shared_area(a, b) > LEAST_OVERLAP * std::min(area(a), area(b));
}

/// Those of the `places` that overlap `place`, or are it.
Places rivals_of(const Place& place, Places places) {
  std::erase_if(places, [&](const SharedPlace& other) {
    return other.get() != &place && !overlap(*other, place);
  });
  return places;
}

bool is_among(const SharedPlace& place, const Places& places) {
  return std::ranges::find(places, place) != places.end();
}

Places in_reading_order(Places rest) {
  const auto height = [](const SharedPlace& place, auto extreme) {
    return extreme(place->location().outline, {}, &Point::y).y;
  };
  const auto middle = [](const SharedPlace& place) {
    const auto [a, b, c, d] = place->location().outline;
    return (a + b + c + d) / 4;
  };
  rest = sorted_by(std::move(rest),
                   [&](const SharedPlace& each) { return height(each, std::ranges::min); });
  Places ordered;
  while (!rest.empty()) {
    const float bottom = height(rest.front(), std::ranges::max);
    Places row{rest.front()};
    Places below;
    for (const SharedPlace& each : std::span(rest).subspan(1))
      (middle(each).y <= bottom ? row : below).push_back(each);
    row = sorted_by(std::move(row), [&](const SharedPlace& each) { return middle(each).x; });
    ordered.insert(ordered.end(), row.begin(), row.end());
    rest = std::move(below);
  }
  return ordered;
}

}  // namespace

Place::Place(Location location, const Settings& settings)
    : location_(std::move(location)),
      attempt_(location_.grid(), settings,
               [this](bool refine, const Pilots& pilots) { return sample(refine, pilots); }) {}

float Place::rank() const {
  const SharedHypothesis best = attempt_.best();
  const float format_score = best && !attempt_.guessing() ? best->format_score() : 1;
  return location().evidence + format_score + (location().triple.is_clear() ? CLEAR_CREDIT : 0);
}

bool Place::certain() const {
  const SharedHypothesis best = attempt_.best();
  if (attempt_.refusal() || (best && best->code().blocks_read() > 0)) return true;
  return best && std::min(best->format_score(), location().evidence) > CERTAIN_SCORE;
}

bool Place::likely() const { return certain() || location().evidence > LIKELY_EVIDENCE; }

Quad Place::corners() const {
  Quad corners = location().outline;
  if (const SharedHypothesis best = attempt_.best(); best && best->mirrored())
    std::swap(corners[1], corners[3]);
  return corners;
}

ModuleGrid Place::sample(bool refine, const Pilots& pilots) {
  const Location& location = refine ? refined_.emplace(location_.refined()) : location_;
  return sample_grid(*location.pyramid, location.warp.centers(), pilots);
}

Places search(Locator& locator, const Settings& settings) {
  Places certain;
  Places doubtful;
  Places working;
  int misses = 0;
  while (!settings.graphs->fault()) {
    std::erase_if(working, [](const SharedPlace& each) { return !is_worth_effort(*each); });
    SharedPlace best =
        working.empty() ? nullptr : *std::ranges::max_element(working, {}, &Place::rank);
    const bool look_on = misses < MOST_DOUBTFUL && !(best && best->rank() > BEFORE_OTHERS);
    if (auto location = look_on ? locator.next() : std::nullopt) {
      best = std::make_shared<Place>(std::move(*location), settings);
      const Places rivals = rivals_of(*best, doubtful);
      const auto is_repeated = [&](const SharedPlace& earlier) { return repeats(*best, *earlier); };
      if (std::ranges::none_of(rivals, is_repeated))
        working.push_back(best);  // a repeat gets one step
      doubtful.push_back(best);
      if (!rivals.empty() || !best->likely() || count_of(doubtful) > MOST_UNREAD) ++misses;
    }
    if (!best) break;
    best->attempt().step();
    if (is_among(best, doubtful) && best->certain()) {
      locator.claim(best->location());
      certain.push_back(best);
      const Places rivals = rivals_of(*best, doubtful);
      const auto is_rival = [&](const SharedPlace& each) { return is_among(each, rivals); };
      std::erase_if(doubtful, is_rival);
      std::erase_if(working, is_rival);
      working.insert(working.begin(), best);
      misses = 0;
    }
  }
  doubtful = sorted_by(std::move(doubtful), [](const SharedPlace& each) { return -each->rank(); });
  for (auto place = doubtful.begin(); place != doubtful.end(); ++place) {
    const auto hides = [&](const SharedPlace& better) { return overlap(**place, *better); };
    if (std::none_of(doubtful.begin(), place, hides)) certain.push_back(*place);
  }
  return in_reading_order(std::move(certain));
}

Result codes_and_parts(const Places& places, const qr::TextSettings& text) {
  Result result;
  for (const SharedPlace& place : places) {
    const std::optional<Share>& share = place->attempt().share();
    if (!share) continue;
    const SharedHypothesis best = place->attempt().best();
    Code code{share->payload(),
              std::nullopt,
              best->version(),
              best->layers(),
              best->code().rate_percent(),
              place->corners()};
    if (share->series) {
      result.parts.push_back(
          {std::move(code), share->segments, *share->series, share->position + 1});
    } else {
      code.text = qr::text_of(share->segments, text);
      result.codes.push_back(std::move(code));
    }
  }
  return result;
}

}  // namespace hiq
