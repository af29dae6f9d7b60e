// The decoder's one loop: rank the places where symbols may be, and take a step on the best.

#pragma once

#include <memory>
#include <vector>

#include "qr/text.hpp"
#include "scan/geometry/locate.hpp"
#include "scan/reading/attempt.hpp"
#include "scan/result.hpp"

namespace hiq {

/// A location that looks like a symbol, and the attempt to read it.
class Place {
 public:
  Place(Location location, const Settings& settings);
  // The attempt calls back into it.
  Place(const Place&) = delete;
  Place& operator=(const Place&) = delete;
  ~Place() = default;

  Attempt& attempt() { return attempt_; }
  const Attempt& attempt() const { return attempt_; }
  const Location& location() const {
    return attempt_.resampled() && refined_ ? *refined_ : location_;
  }
  /// How likely this is a symbol: geometric evidence plus format score.
  ///
  /// The format score counts as 1 while layer counts remain untried.
  float rank() const;
  /// Whether a symbol surely is there.
  bool certain() const;
  bool likely() const;
  Quad corners() const;

 private:
  ModuleGrid sample(bool refine, const Pilots& pilots);

  Location location_;
  std::optional<Location> refined_;
  Attempt attempt_;
};

using Places = std::vector<std::shared_ptr<Place>>;

/// One place for each symbol, read or not, from the top left to the bottom right.
Places search(Locator& locator, const Settings& settings);

/// A result with only the codes and the parts that the places hold.
Result codes_and_parts(const Places& places, const qr::TextSettings& text);

}  // namespace hiq
