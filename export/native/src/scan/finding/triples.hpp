// Which three finders belong to one symbol.

#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "scan/finding/finders.hpp"

namespace hiq {

/// The finders at top left, top right and bottom left, with axes that run right and down.
struct Triple {
  std::array<Finder, 3> finders;
  bool has_timing = false;  // whether timing patterns were seen to start between them

  Ink ink() const;
  bool is_clear() const;
  float module_px() const;

  /// The finders' ids, in rising order.
  std::array<int, 3> sources() const;
};

/// An earlier frame's triple, moved to those of its finders that this frame shows, if any.
std::optional<Triple> carried_triple(const Triple& earlier, const Finders& finders);

using IsFree = std::function<bool(const Finder&)>;

/// A queue of triples: those with timing patterns, then the rest, each group the likeliest first.
///
/// A triple is skipped if one of its finders has stopped being free in the meantime.
class Triples {
 public:
  Triples() = default;

  static Triples find(const Pyramid& pyramid, Finders finders, const IsFree& is_free);

  /// Triples of two clear finders and a guess, for symbols with one finder hidden.
  static Triples guess(const Pyramid& pyramid, Finders finders, const IsFree& is_free);

  std::optional<Triple> next();
  void rewind() { next_ = 0; }

 private:
  struct Choice {
    std::array<int, 3> indices;
    float cost;
    float timing;
  };

  Triples(Finders finders, IsFree is_free);
  void rank();

  Finders finders_;
  IsFree is_free_;
  std::vector<Choice> choices_;
  std::size_t next_ = 0;
};

}  // namespace hiq
