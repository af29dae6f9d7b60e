#include "scan/reader.hpp"

#include <utility>

#include "generated/reading.hpp"
#include "scan/diagnosis.hpp"
#include "scan/frames/series.hpp"
#include "scan/search.hpp"

namespace hiq {
namespace {

using constants::reading::attempt::FRAME_PATIENCE;
using constants::reading::attempt::PHOTO_PATIENCE;

/// A symbol that is in view but unread matters more than parts that are missing.
void blame_missing_parts(Result& result) {
  if (result.failure && result.failure->corners) return;
  if (auto unjoined = why_unjoined(result.parts)) result.failure = std::move(unjoined);
}

std::vector<Sighting> sightings_in(const Places& places) {
  std::vector<Sighting> sightings;
  for (const auto& place : places) {
    if (place->likely())
      sightings.push_back({place->location().triple, place->location().version()});
  }
  return sightings;
}

}  // namespace

Result Reader::decode(Image image) {
  const Settings settings{&graphs_, &blueprints_, PHOTO_PATIENCE, nullptr};
  Locator locator(std::move(image), {});
  const Places places = search(locator, settings);
  Result result = codes_and_parts(places, text_);
  result.cut_short = locator.cut_short();
  result.failure = diagnose(locator, places);
  assemble(result, text_);
  blame_missing_parts(result);
  return result;
}

Result Reader::scan(Image frame) {
  const Settings settings{&graphs_, &blueprints_, FRAME_PATIENCE,
                          [this](Hypothesis& each) { history_.recall(each); }};
  Locator locator(std::move(frame), sightings_);
  const Places places = search(locator, settings);
  if (graphs_.fault()) return {};
  for (const auto& place : places) history_.add(place->attempt());
  Result result = codes_and_parts(places, text_);
  result.cut_short = locator.cut_short();
  result.parts.insert(result.parts.begin(), parts_.begin(), parts_.end());
  assemble(result, text_);
  if (result.codes.empty()) {
    result.failure = diagnose(locator, places);
    blame_missing_parts(result);
  }
  history_.retire();
  if (graphs_.fault()) return {};
  if (auto found = sightings_in(places); !found.empty()) sightings_ = std::move(found);
  parts_ = result.parts;
  result.frames = ++frames_;
  result.blocks = history_.progress();
  return result;
}

void Reader::reset() {
  history_ = {};
  frames_ = 0;
  sightings_.clear();
  parts_.clear();
}

Result Reader::join(std::vector<Part> parts) const {
  Result result;
  result.parts = std::move(parts);
  assemble(result, text_);
  blame_missing_parts(result);
  return result;
}

}  // namespace hiq
