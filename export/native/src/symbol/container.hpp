// How the layers' contents make one payload, or one part of it.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "qr/segments.hpp"
#include "refusal.hpp"

namespace hiq {

/// What the symbols of one payload have in common. The checks are of all its bytes.
struct Series {
  int parts;
  int layers;
  std::optional<int> parity;
  std::optional<std::uint64_t> check;

  bool holds_for(DataView payload) const;
  bool operator==(const Series&) const = default;
};

/// What one symbol holds: a whole payload, or number `position`, from 0, of a `series`.
struct Share {
  std::vector<qr::Segment> segments;
  std::optional<Series> series;
  int position = 0;

  Data payload() const;
};

/// From each layer's data bytes; one alone if its segments run through all the layers.
Checked<std::vector<qr::Content>> contents_of(std::span<const Data> layers, int version);

/// The contents joined, once any Structured Append headers have been checked.
Checked<Share> share_of(std::span<const qr::Content> contents);

}  // namespace hiq
