#include "scan/geometry/locate.hpp"

#include <algorithm>
#include <utility>

#include "generated/finding.hpp"
#include "scan/geometry/inset.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::locate;
using constants::finding::passes::MOST_FINDERS;

int count_in(const std::set<int>& ids, const Triple& triple) {
  return static_cast<int>(std::ranges::count_if(
      triple.finders, [&](const Finder& each) { return ids.contains(each.id); }));
}

/// Whether every finder that was seen, and not only guessed, has one of the ids.
bool is_among(const std::set<int>& ids, const Triple& triple) {
  return std::ranges::all_of(
      triple.finders, [&](const Finder& each) { return each.score == 0 || ids.contains(each.id); });
}

void add_to(std::set<int>& ids, const Triple& triple) {
  for (const Finder& each : triple.finders) {
    if (each.score > 0) ids.insert(each.id);
  }
}

}  // namespace

Locator::Locator(Image image, std::span<const Sighting> earlier)
    : earlier_(earlier),
      pyramid_(std::move(image)),
      regions_(pyramid_),
      passes_(pyramid_, regions_) {}

std::optional<Location> Locator::next() {
  while (sweep_ != Sweep::none) {
    if (current_) {
      if (auto location = next_version(*current_)) return location;
      misses_ = is_among(used_, *current_) ? 0 : misses_ + !current_->has_timing;
    }
    current_ = sweep_ == Sweep::carried ? next_carried() : next_triple();
    if (!current_) {
      begin_next_sweep();
    } else if (sweep_ != Sweep::carried) {
      take_up(*current_);
    }
  }
  return std::nullopt;
}

void Locator::claim(const Location& location) {
  regions_.claim(location.outline, find_inset(pyramid_, location.warp));
  add_to(used_, location.triple);
}

bool Locator::cut_short() {
  if (!is_thorough_) return true;
  Triples left = clear_triples();
  for (auto triple = left.next(); triple && triple->has_timing; triple = left.next()) {
    const auto& versions = ranked(*triple);
    if (!versions.empty() && versions[0].evidence > LEAST_EVIDENCE) return true;
  }
  return false;
}

void Locator::begin_next_sweep() {
  misses_ = 0;
  if (sweep_ == Sweep::after_each_pass && passes_.advance()) {
    // This accepts a finder within a symbol: it may be an inset code's.
    clear_ = Triples::find(pyramid_, finders(), [this](const Finder& each) {
      return each.is_clear() && !used_.contains(each.id);
    });
    return;
  }
  sweep_ = static_cast<Sweep>(static_cast<int>(sweep_) + 1);
  if (sweep_ == Sweep::timed) seen_ = Triples::find(pyramid_, finders(), is_free());
  if (sweep_ == Sweep::timed_guesses) guessed_ = Triples::guess(pyramid_, finders(), is_free());
  if (sweep_ == Sweep::clear) clear_ = clear_triples();
  if (sweep_ == Sweep::carried) {
    is_thorough_ = !clear_.next() && count_of(finders()) < MOST_FINDERS;
    seen_.rewind();
    guessed_.rewind();
  }
}

std::optional<Triple> Locator::next_triple() {
  if (misses_ == (sweep_ == Sweep::clear ? MOST_CLEAR_TRIPLES : MOST_TRIPLES)) return std::nullopt;
  if (sweep_ == Sweep::all) return seen_.next();
  if (sweep_ == Sweep::all_guesses) {
    auto triple = guessed_.next();
    while (triple && repeats_placed(*triple)) triple = guessed_.next();
    return triple;
  }
  if (sweep_ == Sweep::after_each_pass || sweep_ == Sweep::clear) return clear_.next();
  Triples& triples = sweep_ == Sweep::timed ? seen_ : guessed_;
  for (auto triple = triples.next(); triple && triple->has_timing; triple = triples.next()) {
    if (sweep_ == Sweep::timed || count_in(placed_, *triple) == 0) return triple;
  }
  return std::nullopt;
}

std::optional<Triple> Locator::next_carried() {
  Finders unplaced = earlier_.empty() ? Finders{} : finders();
  std::erase_if(unplaced, [&, is_free = is_free()](const Finder& each) {
    return placed_.contains(each.id) || !is_free(each);
  });
  while (!earlier_.empty()) {
    const Sighting& sighting = earlier_.front();
    earlier_ = earlier_.subspan(1);
    if (auto triple = carried_triple(sighting.triple, unplaced)) {
      untried_ = {{sighting.version, LEAST_EVIDENCE}};
      return triple;
    }
  }
  return std::nullopt;
}

void Locator::take_up(const Triple& triple) {
  const bool needs_plain_evidence = sweep_ < Sweep::all;
  std::vector<RankedVersion>& versions = ranked(triple);
  if (versions.empty() || !(versions[0].evidence > (needs_plain_evidence ? PLAIN_EVIDENCE : 0)))
    return;
  if (needs_plain_evidence) add_to(placed_, triple);
  const float least =
      std::max(triple.is_clear() ? 0 : LEAST_EVIDENCE, versions[0].evidence - RIVAL_MARGIN);
  untried_ = std::exchange(versions, {});  // so that it comes only once
  std::erase_if(untried_, [&](const RankedVersion& each) { return each.evidence <= least; });
}

std::optional<Location> Locator::next_version(const Triple& triple) {
  while (!untried_.empty()) {
    const RankedVersion version = untried_.front();
    untried_.erase(untried_.begin());
    if (count_in(used_, triple) > 0) continue;
    if (auto location = Location::fit(pyramid_, triple, version)) return location;
  }
  return std::nullopt;
}

bool Locator::repeats_placed(const Triple& triple) const {
  const float reach = SAME_FINDER_MODULES * triple.module_px();
  return std::ranges::all_of(triple.finders, [&](const Finder& own) {
    return std::ranges::any_of(finders(), [&](const Finder& seen) {
      return length(seen.center - own.center) < reach && placed_.contains(seen.id);
    });
  });
}

Triples Locator::clear_triples() const {
  Finders clear = finders();
  std::erase_if(clear,
                [&](const Finder& each) { return !each.is_clear() || placed_.contains(each.id); });
  return Triples::find(pyramid_, std::move(clear), is_free());
}

std::vector<RankedVersion>& Locator::ranked(const Triple& triple) {
  const auto [entry, is_new] = versions_.try_emplace(triple.sources());
  if (is_new) entry->second = rank_versions(pyramid_, triple);
  return entry->second;
}

IsFree Locator::is_free() const {
  return [this](const Finder& each) {
    return !used_.contains(each.id) && regions_.is_free(each.center);
  };
}

}  // namespace hiq
