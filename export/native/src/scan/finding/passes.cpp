#include "scan/finding/passes.hpp"

#include <algorithm>
#include <utility>

#include "generated/finding.hpp"
#include "scan/finding/binarize.hpp"
#include "scan/finding/dotted.hpp"

namespace hiq {
namespace {

using namespace constants::finding::passes;

Finders joined(Finders first, const Finders& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Both lists without repeats. Known clear finders always stay, since they may be in use.
Finders merged(const Finders& known, const Finders& added) {
  if (known.empty() || added.empty()) return joined(known, added);
  Finders clear;
  Finders rest;
  for (const Finder& each : known) (each.is_clear() ? clear : rest).push_back(each);
  return without_repeats(joined(clear, by_score(joined(rest, added))));
}

/// Fits candidates in order, for as long as they keep giving clear finders.
Finders fit_promising(const Pyramid& pyramid, Candidates candidates) {
  Finders finders;
  while (count_of(finders) < MOST_FINDERS) {
    const auto earned = CANDIDATES_PER_FINDER * std::ranges::count_if(finders, &Finder::is_clear);
    Finders due;
    Candidates waiting;
    for (const Candidate& each : candidates) {
      if (each.excess <= earned && count_of(due) < BATCH) {
        due.push_back(each.finder);
      } else {
        waiting.push_back(each);
      }
    }
    if (due.empty()) break;
    finders = merged(finders, fit_finders(pyramid, due));
    candidates = std::move(waiting);
  }
  return finders;
}

/// The smallest finders, in a copy of the image whose detail is enhanced box by box.
Finders find_in_copy(Bytes (*enhance)(const Image&, const Box&), const Pyramid& pyramid,
                     Regions& regions) {
  if (regions.boxes(0).empty()) return {};
  const Image& image = pyramid.level(0);
  Bytes gray = image.gray(image.whole());
  for (const Box& box : regions.boxes(0)) {
    const Bytes part = enhance(image, box);
    for (int y = 0; y < box.height; ++y)
      std::copy_n(part.row(y), box.width, &gray.at(box.top + y, box.left));
  }
  const Pyramid copy(Image(std::move(gray)), false);
  return fit_promising(copy, find_small_candidates(copy, regions));
}

// In small modules, ink spread leaves only a trace of the light ring, and blur of either ring.
Bytes unclogged(const Image& image, const Box& box) {
  return with_thin_lines_lifted(image.gray(box));
}
Bytes unblurred(const Image& image, const Box& box) {
  return sharpened(image.darkest_channel(box));
}

bool is_large(const Finder& finder) {
  return finder.is_clear() && finder.module_px() > CLOGGED_MODULE_PX;
}

}  // namespace

bool FinderPasses::advance() {
  const Pass pass = std::exchange(next_, Pass::none);
  const auto is_small_and_free = [&](const Finder& each) {
    return each.module_px() < FAINT_MODULE_PX && regions_.is_free(each.center);
  };
  if (pass == Pass::quick) {
    add(fit_promising(pyramid_, candidates_.quick()));
    next_ = Pass::rest;
  } else if (pass == Pass::rest) {
    add(fit_promising(pyramid_, candidates_.rest()));
    next_ = Pass::broken;
  } else if (pass == Pass::broken && regions_.has_room()) {
    const Finders broken = fit_promising(pyramid_, find_broken_candidates(pyramid_, regions_));
    add(joined(broken, find_dotted_finders(pyramid_, regions_)));
    next_ = Pass::clogged;
  } else if (pass == Pass::clogged && std::ranges::none_of(found_, is_large) &&
             regions_.has_room()) {
    add(find_in_copy(unclogged, pyramid_, regions_));
    next_ = Pass::faint;
  } else if (pass == Pass::faint && std::ranges::any_of(found_, is_small_and_free)) {
    add(find_in_copy(unblurred, pyramid_, regions_));
  } else {
    return false;
  }
  return true;
}

void FinderPasses::add(Finders finders) {
  for (Finder& each : finders) each.id = ++last_id_;
  found_ = merged(found_, finders);
}

}  // namespace hiq
