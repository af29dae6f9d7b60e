// From an image to the places where symbols may be.

#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "scan/finding/passes.hpp"
#include "scan/geometry/location.hpp"

namespace hiq {

/// Where a symbol was in an earlier frame.
struct Sighting {
  Triple triple;
  int version;
};

/// Gives locations, the likeliest first. `claim` those that prove to be symbols.
class Locator {
 public:
  /// A symbol that was seen `earlier` is found again from a single one of its finders.
  Locator(Image image, std::span<const Sighting> earlier);

  // Its parts refer to one another.
  Locator(const Locator&) = delete;
  Locator& operator=(const Locator&) = delete;
  ~Locator() = default;

  const Pyramid& pyramid() const { return pyramid_; }
  const Finders& finders() const { return passes_.finders(); }

  std::optional<Location> next();

  /// Takes a symbol out of the search, with its finders and the chance ones in its data.
  void claim(const Location& location);

  /// Whether a limit, here or in the caller, left a place untried that may be a symbol.
  bool cut_short();

 private:
  /// The sweeps over triples, in order. Those before `carried` take only plain evidence.
  enum class Sweep {
    after_each_pass,  // clear finders alone, so that the next pass can skip their symbols
    timed,
    timed_guesses,
    clear,
    carried,
    all,
    all_guesses,
    none,
  };

  void begin_next_sweep();
  std::optional<Triple> next_triple();
  std::optional<Triple> next_carried();
  void take_up(const Triple& triple);
  std::optional<Location> next_version(const Triple& triple);

  /// Whether each of its finders, the guessed one too, is where a placed one was seen.
  bool repeats_placed(const Triple& triple) const;
  Triples clear_triples() const;
  std::vector<RankedVersion>& ranked(const Triple& triple);
  IsFree is_free() const;

  std::span<const Sighting> earlier_;  // those not yet tried
  Pyramid pyramid_;
  Regions regions_;
  FinderPasses passes_;
  std::set<int> placed_;  // the finders of locations with plain evidence
  std::set<int> used_;    // the finders of claimed locations
  std::map<std::array<int, 3>, std::vector<RankedVersion>> versions_;
  bool is_thorough_ = false;  // whether every location with plain evidence has been given

  Sweep sweep_ = Sweep::after_each_pass;
  Triples clear_;
  Triples seen_;
  Triples guessed_;
  int misses_ = 0;  // triples in a row that lack timing patterns
  std::optional<Triple> current_;
  std::vector<RankedVersion> untried_;  // of the current triple
};

}  // namespace hiq
