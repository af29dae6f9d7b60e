// Segments: the bit stream inside a symbol's data bytes.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "refusal.hpp"

namespace hiq {

using Data = std::vector<std::uint8_t>;
using DataView = std::span<const std::uint8_t>;

}  // namespace hiq

namespace hiq::qr {

/// A Structured Append header: this is part `position`, from 0, of `parts`.
struct Header {
  int position;
  int parts;
  int parity;

  bool operator==(const Header&) const = default;
};

struct Segment {
  int mode;
  Data data;
  std::optional<int> eci;
};

struct Content {
  std::vector<Segment> segments;
  std::optional<Header> header;
  Data padding;  // the whole bytes after the end mark, which readers pass over
};

/// Some writers put in zeros.
bool is_padding(DataView data);

/// Parses every standard mode. It refuses rather than return a part.
Checked<Content> read_segments(DataView data, int version);

}  // namespace hiq::qr
