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

/// Gives locations, the likeliest first. `claim` those that prove to be symbols.
class Locator {
 public:
  explicit Locator(Image image);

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
  /// The sweeps over triples, in order. All but the last two take only plain evidence.
  enum class Sweep {
    after_each_pass,  // clear finders alone, so that the next pass can skip their symbols
    timed,
    timed_guesses,
    clear,
    all,
    all_guesses,
    none,
  };

  void begin_next_sweep();
  std::optional<Triple> next_triple();
  void take_up(const Triple& triple);
  std::optional<Location> next_version(const Triple& triple);

  Triples clear_triples() const;
  std::vector<RankedVersion>& ranked(const Triple& triple);
  IsFree is_free() const;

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
